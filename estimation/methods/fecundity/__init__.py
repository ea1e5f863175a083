"""Realised fecundity: the eggs that a gram of female spawns in a season, from oocyte counts and atresia."""
