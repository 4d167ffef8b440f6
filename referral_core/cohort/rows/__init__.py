"""Tables with several rows for a person."""
