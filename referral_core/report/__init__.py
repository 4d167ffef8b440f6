"""Figures, sentences, exports and the saved analysis."""
