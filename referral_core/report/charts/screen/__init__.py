"""A plot as a plotly figure, for the dashboard."""
