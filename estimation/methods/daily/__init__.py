"""The daily egg production method (Lasker 1985)."""
