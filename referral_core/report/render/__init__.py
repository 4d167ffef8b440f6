"""How each output looks. A renderer draws what it is given, and decides nothing about what is said."""
