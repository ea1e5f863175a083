"""Move a cruise to another installation, with its history and its runs."""
