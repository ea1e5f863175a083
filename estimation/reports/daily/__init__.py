"""The report of the daily egg production method."""
