"""People, their roles, and how they sign in. The pages that write to the history are in the app above."""
