"""Every table, each made from an `Answer`. The headings in a column's `fields` are promised to scripts."""
