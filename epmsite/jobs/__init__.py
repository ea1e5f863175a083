"""Work that takes longer than a page should: queued in the database, with progress."""
