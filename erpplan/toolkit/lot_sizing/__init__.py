"""The cheapest plan for each item alone, at any prices: compiled dynamic programs."""
