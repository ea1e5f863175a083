"""What commit 93fc718 released still works. See README.md in this folder."""
