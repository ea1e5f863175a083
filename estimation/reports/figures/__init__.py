"""Each figure is described once, then drawn for the screen and for print."""
