"""The forms in which people enter data. Each one extends `base.EntryForm`, and `saving.entry_page` saves it."""
