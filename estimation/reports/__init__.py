"""A result put into words, tables and figures. `pipeline.py` is the way in, and each method has a folder."""
