"""The adult parameters alone, from trawls and fish, by the estimators of the daily method."""
