"""From sales history to a distribution of future demand."""
