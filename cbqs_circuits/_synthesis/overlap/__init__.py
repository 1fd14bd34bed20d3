"""The layouts that spend qubits on depth, by letting rows and steps overlap."""
