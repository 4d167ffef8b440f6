"""State, cached calls and widgets that the pages share."""
