"""Files, columns, the cohort and the examples."""
