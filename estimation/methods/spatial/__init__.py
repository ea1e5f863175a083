"""A map of daily egg production by kriging, with its totals beside the design-based ones."""
