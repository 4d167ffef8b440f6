"""Numbers, sentences and tables as readers see them."""
