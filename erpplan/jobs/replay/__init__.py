"""`erpplan replay`: the user's own history, played under erpplan and under a reorder-point rule."""
