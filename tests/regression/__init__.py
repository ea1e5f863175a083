"""Whole results of every method, stored so that a change to any number shows. See README.md in this folder."""
