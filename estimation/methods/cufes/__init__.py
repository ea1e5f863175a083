"""Adaptive surveys with the continuous underway fish egg sampler (Lo, Hunter and Charter 2001)."""
