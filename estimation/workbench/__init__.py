"""The fits behind a species' profile. Too few data raise EstimateError, saying what is needed."""
