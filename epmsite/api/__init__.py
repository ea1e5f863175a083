"""What all routes of the read API share: tokens, paging and the reference. Each app has its own routes."""
