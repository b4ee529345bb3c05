"""Optimisers that make one run at a time, through the same interface as a user's."""
