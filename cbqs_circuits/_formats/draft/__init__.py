"""The model that readers fill in, and the steps that make a ``Problem`` of it."""
