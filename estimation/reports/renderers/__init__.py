"""A report or a figure in each of its forms: screen, PDF, Word, workbook, CSV and terminal."""
