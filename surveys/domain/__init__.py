"""What a survey is made of: its tables and columns, species, nets, clocks and positions. No Django."""
