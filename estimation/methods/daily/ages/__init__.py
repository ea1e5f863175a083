"""The spawning stock by age, by length and by weight class."""
