"""Three colours for the map of mainland Australia."""

import networkx as nx

import cbqs_circuits as cbqs

borders = nx.parse_adjlist(["SA WA NT QLD NSW VIC", "NT WA QLD", "NSW QLD VIC"])
problem = cbqs.problems.graph_colouring(borders, ["red", "green", "blue"])
program = cbqs.compile(problem, "compact", bias=0)
circuit = program.grover(iterations=cbqs.distribution(program).best_iterations)
cbqs.plots.circuit(circuit).figure.savefig("colouring.png")
print(cbqs.simulate(circuit))
result = cbqs.Sampler(seed=0).run([program.measured(circuit)]).result()
colours = program.decode(result).best.values["x"].idxmax(axis=1)
print(colours)
cbqs.write_qasm(circuit, "colouring.qasm")
