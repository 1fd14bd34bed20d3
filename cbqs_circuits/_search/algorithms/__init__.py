"""The search loops, each written once for all engines."""
