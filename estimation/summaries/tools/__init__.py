"""The two calculations as tools, with their words, tables and figures."""
