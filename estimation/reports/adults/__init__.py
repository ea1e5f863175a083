"""The report of the adult parameters alone."""
