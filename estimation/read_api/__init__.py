"""The routes of the read API that give estimates and series. The Python API is `estimation.api`."""
