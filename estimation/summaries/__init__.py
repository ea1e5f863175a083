"""Estimates from what a report prints: a biomass from means, and P₀ and Z from densities at age."""
