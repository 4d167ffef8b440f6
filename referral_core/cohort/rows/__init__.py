"""From rows to people: joining the rows of one person, and leaving people out."""
