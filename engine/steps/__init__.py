"""Small steps that need no package of their own."""
