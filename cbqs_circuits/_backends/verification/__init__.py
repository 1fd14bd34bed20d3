"""Checking the emitted gates along sampled paths, at any size."""
