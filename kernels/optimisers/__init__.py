"""One file per optimiser: its source and deviations, its parameters, then its search."""
