"""What all methods share: the bases of their settings and results, and their warnings."""
