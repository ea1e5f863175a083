"""The report of a historical series."""
