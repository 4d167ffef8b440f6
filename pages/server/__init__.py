"""What belongs to the whole server, and not to one visitor. It loads none of the statistics."""
