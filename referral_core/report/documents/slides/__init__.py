"""Slides for a board. `content` says what is on them, `layout` makes it fit, and `deck` writes the file."""
