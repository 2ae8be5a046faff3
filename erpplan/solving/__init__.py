"""Runs a solver under a deadline, and checks all that it says."""
