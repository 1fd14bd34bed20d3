"""A circuit rewritten for a device: one-qubit gates and as few ``cx`` as we can prove enough."""
