"""What to tell the author of a query that cannot mean what was meant."""
