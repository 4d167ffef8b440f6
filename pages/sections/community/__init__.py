"""The parts of the Community page."""
