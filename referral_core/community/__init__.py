"""What a fit says about everyone with the disease."""
