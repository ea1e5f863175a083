"""The planner's and the species workbench's tools: what each asks for, and what it tells. No Django."""
