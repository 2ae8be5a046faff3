"""Purchase orders and their life cycle."""
