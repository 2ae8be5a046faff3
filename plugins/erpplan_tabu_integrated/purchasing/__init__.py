"""Chapter 4: purchases under concave prices, quantity bounds and rebates."""
