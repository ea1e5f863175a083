"""Work that takes too long for one request. It is queued in the database, and a page shows its progress."""
