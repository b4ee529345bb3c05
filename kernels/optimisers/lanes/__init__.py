"""Optimisers that advance a block of runs together. Each search is a function of a `Run`."""
