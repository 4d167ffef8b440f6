"""What a chart shows, as plain records. `screen` draws them with plotly, and `images` with matplotlib.

Positions are in the units of the axes. All text is plain text: only a renderer escapes it.
"""
