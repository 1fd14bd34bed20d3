"""Fast classical draws from the branching rule, for the sampling engine."""
