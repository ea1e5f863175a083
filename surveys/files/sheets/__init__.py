"""Turn the bytes of CSV files and workbooks into grids of cells, and write such files.

This package knows nothing about what the cells mean. That is the job of `surveys.files.mapping`.
"""
