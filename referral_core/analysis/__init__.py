"""The settings, the saved file, the examples, and running it all."""
