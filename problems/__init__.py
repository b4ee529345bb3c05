"""What a problem and a suite are, the catalogue, and a folder for each suite."""
