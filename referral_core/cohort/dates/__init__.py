"""Calendar dates, in whatever form a clinic wrote them."""
