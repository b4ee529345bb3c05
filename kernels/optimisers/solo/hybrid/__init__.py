"""The parts of `hybrid`. search.py describes the whole."""
