"""The data and fitted curves behind a result, so that its figures can be drawn from the result alone."""
