"""A problem's C interface: the functions that optimisers call, and what a formula may return."""
