"""How CBQS fares across problem classes, against plain Grover search and classical solvers."""
