"""The layout that keeps no register for a row: a step computes what it needs from the bits."""
