"""How Python becomes machine code: our decorators, what we change in Numba, and the cache."""
