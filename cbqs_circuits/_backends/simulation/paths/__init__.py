"""Running gates on all paths at once, with amplitudes and interference."""
