"""The supply network: how a need at one item and site becomes an earlier need at another."""
