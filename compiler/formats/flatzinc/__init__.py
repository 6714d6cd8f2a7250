"""FlatZinc, and through it MiniZinc. `translation.py` reads top to bottom."""
