"""The adult parameters, from the fish of the trawls."""
