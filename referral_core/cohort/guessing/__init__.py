"""Help in describing a table: guesses at its columns, choices to offer, and previews."""
