"""The report of the toy method."""
