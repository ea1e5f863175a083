"""How a column of times, positions or coded words is written. Only the whole column shows that, and not one cell."""
