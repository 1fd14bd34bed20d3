"""What answers a round of the search: a law, a sampler or a circuit."""
