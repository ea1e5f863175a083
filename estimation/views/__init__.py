"""Pages that run, review and report estimates."""
