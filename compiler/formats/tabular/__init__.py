"""Solutions as tables in the model's own names, and back."""
