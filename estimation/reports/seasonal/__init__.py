"""The report of a season's total."""
