"""The report of the spatial model."""
