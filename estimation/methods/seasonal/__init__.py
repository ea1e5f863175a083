"""The eggs of a whole season, from several cruises (Sette and Ahlstrom 1948)."""
