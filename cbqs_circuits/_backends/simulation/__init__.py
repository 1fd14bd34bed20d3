"""Running circuits: on Aer, or on all paths at once."""
