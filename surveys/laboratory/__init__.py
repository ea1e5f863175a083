"""The laboratory's work: its queues, labels, second readings and progress."""
