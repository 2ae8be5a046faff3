"""What the adapters for files share: finding a table in a grid of cells, and reading and writing folders safely."""
