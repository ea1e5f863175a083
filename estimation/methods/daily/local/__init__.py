"""The adult parameters of the stock, from their values in each place and the eggs that are spawned there."""
