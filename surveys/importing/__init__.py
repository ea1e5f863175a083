"""Import files into the database: read them, plan the changes, preview the plan, and write it."""
