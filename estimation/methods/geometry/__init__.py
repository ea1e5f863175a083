"""The geometry of a survey: its lines, station polygons and strata."""
