"""From a table to a `Cohort`: the record itself, and the rules that its rows must keep."""
