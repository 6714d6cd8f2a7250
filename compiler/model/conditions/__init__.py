"""Global conditions, from a model's values to the nodes that solvers take whole."""
