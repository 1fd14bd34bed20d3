"""The layout for error-corrected machines: sums with the fewest paid Toffolis."""
