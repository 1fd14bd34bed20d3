"""What to bake for a profit above 19, from an LP file that PuLP saved, on Aer's sampler."""

from pathlib import Path

from qiskit_aer.primitives import SamplerV2

import cbqs_circuits as cbqs

problem = cbqs.read(Path(__file__).with_name("bakery.lp"))
program = cbqs.compile(problem, "compact", bias=0)
circuit = program.grover(19, cbqs.distribution(program, 19).best_iterations)
cbqs.plots.circuit(circuit).figure.savefig("bakery.png")
print(cbqs.simulate(circuit))
result = SamplerV2(seed=0).run([program.measured(circuit)]).result()
best = program.decode(result).best
print(best.values, "for a profit of", best.objective)
cbqs.write_qasm(circuit, "bakery.qasm")
