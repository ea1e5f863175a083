"""Files into the database: what would change, writing it, and the assistant's steps."""
