"""What a network costs: for one assignment, term by term, as tables, and under a symmetry."""
