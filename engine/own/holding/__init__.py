"""Hold a compiled optimiser or rule to its Python.

A compiled run is kept on tape. Python is then run on the same seed and given the same scores, so
that the problem is not called and a last bit cannot turn a comparison (trial.py). An optimiser must
ask for the same points (optimisers.py), and a rule must settle each duel alike (rules.py). Where
they part, notes.py and sites.py tell rounding from a real fault, and find its line.
"""
