"""Annealing over set-ups, for the paper's own problem: free quantities, line costs and limits.

Once it is known on which slots an item has a line, all that is left to choose is how much of each line's need to
buy with the line before it. That is a small LP with one row for each limit. A compiled dual simplex solves it
again in microseconds after each change of set-ups, and its duals refuse most changes without a single pivot.
"""
