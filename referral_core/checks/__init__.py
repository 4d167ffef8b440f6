"""Diagnostics and sensitivity."""
