"""The routes of the read API that give cruises and their records."""
