"""Turn sheets as people lay them out into plain tables, in which each row is one record and each cell its own value.

`steps.prepared_sheets` is the entry point. Rows are blanked and never removed, so each keeps its number in the file.
"""
