"""Compile what a line means in Python, where Numba would read it otherwise.

inference.py looks at a function once its types are known. It gives floats to the powers and lists
that need them (powers.py, lists.py), and copies an operand that overlaps its result (overlap.py).
Where Python would raise and Numba would go on, guards.py and unassigned.py make compiled code raise
too, and Python is then asked what the error is. floats.py rounds and divides as Python does, where
owners.py finds that a number is not NumPy's. loops.py lets any loop be ended from outside.
"""
