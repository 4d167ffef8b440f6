"""Derivatives, interpolation and quadrature. Nothing here knows about clinics."""
