"""The path from a network to a result. Begin with `solve.py`."""
