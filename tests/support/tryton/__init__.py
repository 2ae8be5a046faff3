"""A real Tryton server with a small company in it."""
