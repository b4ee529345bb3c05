"""How algorithms are declared: rules, optimisers and their parameters."""
