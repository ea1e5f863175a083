"""Checks that every text that a user sees can be translated."""
