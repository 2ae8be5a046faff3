"""Finds which of a source's tables are ours, and drafts the mapping that says so."""
