"""Results as words, charts and documents. Nothing here fits a model."""
