"""What every layer needs: errors, limits, exact numbers, and reading and writing files."""
