"""From a table's columns to the model's design."""
