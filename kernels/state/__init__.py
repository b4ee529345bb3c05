"""What a block of runs holds: the struct that Python shares, scores, grids and noise."""
