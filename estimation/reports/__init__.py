"""A result put into words and tables, for the page, the PDF and the terminal."""
