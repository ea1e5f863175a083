"""From grids in any layout to a cruise's records: headings, a mapping of columns, values, and their checks."""
