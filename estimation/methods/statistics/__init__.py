"""General statistics that every method may use."""
