"""Fits, and what is built from several of them."""
