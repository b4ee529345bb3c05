"""The suites that have bounds and no other constraint. Each is a table of shared functions."""
