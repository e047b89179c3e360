"""Valid programs, and the mistakes that are made in them."""
