"""The survey grid in an estimate: the areas that it gives the tows, and how well they cover it."""
