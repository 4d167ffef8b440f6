"""The teaching simulator and its lessons."""
