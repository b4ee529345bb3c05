"""Compile optimisers as people write them, with NumPy that Numba does not have.

rewriting.py finds each call that stand_ins.py lists, and puts in its place calls of the compiled
functions in arrays.py, sorting.py and draws.py. empty_lists.py is a smaller pass, and pipelines.py
puts them in order, with those of the package `meaning`.
"""
