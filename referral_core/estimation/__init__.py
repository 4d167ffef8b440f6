"""The estimators, their uncertainty and the fitted model."""
