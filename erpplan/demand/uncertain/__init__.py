"""From a forecast to the cost of expected shortage. docs/reference/uncertain-demand.md gives the model."""
