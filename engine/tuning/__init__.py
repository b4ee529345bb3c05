"""Tuning: one setting of an algorithm for a set of problems."""
