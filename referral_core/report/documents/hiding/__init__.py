"""Applying `SmallCounts` to the notes, warnings, findings and charts that were made for the screen."""
