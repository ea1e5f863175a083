"""Historical egg production, from unstaged eggs and larvae by length (Lo 1985)."""
