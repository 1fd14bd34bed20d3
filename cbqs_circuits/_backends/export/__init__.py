"""The gate stream as a flat Qiskit circuit, or as OpenQASM."""
