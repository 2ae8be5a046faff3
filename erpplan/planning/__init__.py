"""One run: read, split by site, solve, check, write."""
