"""The checks of a cruise's data that its quality page shows."""
