"""The fits behind a species profile. With too few data, each raises EstimateError and says what it needs."""
