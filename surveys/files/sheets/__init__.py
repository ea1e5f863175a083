"""From the bytes of a CSV file or a workbook to grids of cells, and back."""
