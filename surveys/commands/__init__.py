"""The parts of `epm` that need only what was observed."""
