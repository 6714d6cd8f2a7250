"""Worker processes, and what the machine lets them use."""
