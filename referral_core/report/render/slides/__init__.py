"""Slides as a PowerPoint file. `layout` makes their content fit, and `deck` writes it with `shapes`."""
