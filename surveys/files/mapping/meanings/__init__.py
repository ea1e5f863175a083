"""Settle what the columns of a sheet mean, before their cells are read.

The headings alone may leave a needed column unread, or say too little about one. Each module here looks at the values
too, for one kind of column. It reads the column if there is only one sensible meaning, and otherwise asks.
"""
