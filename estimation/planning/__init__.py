"""Planning a survey: its stations, its trawls, and its budget."""
