"""From raw text to analysed sentences."""
