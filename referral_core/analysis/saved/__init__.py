"""The saved analysis: its file format, and putting it back together with its data."""
