"""What the planner's and the species workbench's tools share: their declaration, their outcome and its files."""
