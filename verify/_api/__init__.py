"""The public functions: each joins a search, its evidence and the checker."""
