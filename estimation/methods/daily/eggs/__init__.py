"""Daily egg production, from the egg counts of the tows."""
