"""Barcode labels and bench sheets, as PDF."""
