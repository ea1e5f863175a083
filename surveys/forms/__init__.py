"""The forms that people type into."""
