"""Four queens on a board of four by four, from a DIMACS file."""

from pathlib import Path

import cbqs_circuits as cbqs

problem = cbqs.read(Path(__file__).with_name("queens.cnf"))
program = cbqs.compile(problem, "compact", bias=0)
circuit = program.grover(iterations=cbqs.distribution(program).best_iterations)
cbqs.plots.circuit(circuit).figure.savefig("queens.png")
print(cbqs.simulate(circuit))
result = cbqs.Sampler(seed=0).run([program.measured(circuit)]).result()
best = program.decode(result).best
queens = [divmod(square, 4) for square in range(16) if best.values[f"x{square + 1}"]]
print("rows and columns of the queens:", queens)
cbqs.write_qasm(circuit, "queens.qasm")
