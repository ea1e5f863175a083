"""The report of a CUFES survey."""
