"""The history of the records: who changed what and when, how to undo it, and how to replay it elsewhere."""
