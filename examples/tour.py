"""The shortest round trip through five cities, starting from a known one of length 21."""

import cbqs_circuits as cbqs

distances = [[0, 3, 4, 2, 7], [3, 0, 4, 6, 3], [4, 4, 0, 5, 8], [2, 6, 5, 0, 6], [7, 3, 8, 6, 0]]
problem = cbqs.problems.travelling_salesperson(distances)
program = cbqs.compile(problem, "compact", bias=0)
circuit = program.grover(21, cbqs.distribution(program, 21).best_iterations)
cbqs.plots.circuit(circuit).figure.savefig("tour.png")
print(cbqs.simulate(circuit))
# Its 29 qubits are too many for a sampler that holds a statevector.
result = cbqs.Sampler(seed=0).run([program.measured(circuit)]).result()
best = program.decode(result).best
route = [0, *best.values["x"].idxmax(axis=1).values(), 0]
print("route", route, "of length", best.objective)
cbqs.write_qasm(circuit, "tour.qasm")
