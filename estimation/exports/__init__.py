"""A cruise in the forms that other programs read."""
