"""The built-in examples and their data."""
