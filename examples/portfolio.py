"""Three of six assets, from a pandas frame of made-up returns, that score more than 0.28."""

import numpy as np
import pandas as pd

import cbqs_circuits as cbqs

draws = np.random.default_rng(0).normal(0.1, 0.3, (40, 6))
history = pd.DataFrame(draws, columns=["oil", "gas", "sun", "wind", "coal", "tide"])
problem = cbqs.problems.portfolio(history.mean(), history.cov(), budget=3, risk=0.5)
program = cbqs.compile(problem.rounded(digits=3), "compact", bias=0)
circuit = program.grover(0.28, cbqs.distribution(program, 0.28).best_iterations)
cbqs.plots.circuit(circuit).figure.savefig("portfolio.png")
print(cbqs.simulate(circuit))
result = cbqs.Sampler(seed=0).run([program.measured(circuit)]).result()
picked = program.decode(result).best.values["x"]
print(picked)
cbqs.write_qasm(circuit, "portfolio.qasm")
