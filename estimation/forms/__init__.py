"""Forms for the settings of a run, its review, and published values."""
