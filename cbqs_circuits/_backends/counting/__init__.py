"""What a circuit costs: in cycles and gates, and with error correction."""
