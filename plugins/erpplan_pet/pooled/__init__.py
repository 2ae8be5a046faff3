"""Items for which orders compete: stock, open orders and unreserved bids (section 10 and appendix A)."""
