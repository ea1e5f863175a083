"""The planner's tools: what each asks for, and what it shows."""
