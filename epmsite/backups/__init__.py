"""Backups, restoring them, and upgrading the database."""
