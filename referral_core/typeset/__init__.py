"""Numbers and tables as readers see them. Every figure is rounded here, and nowhere else."""
