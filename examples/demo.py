"""From a problem file to a counted, exported and simulated Grover circuit."""

from pathlib import Path

import cbqs_circuits as cbqs

KNOWN_PROFIT = 14
ITERATIONS = 2

problem = cbqs.read(Path(__file__).with_name("projects.lp"))
print(problem, end="\n\n")

program = cbqs.compile(problem)
print(f"One iterate of the search for a profit above {KNOWN_PROFIT}, {program.layout} layout\n")
print(cbqs.resources(program.iterate(KNOWN_PROFIT)), end="\n\n")

# The compact layout has the same distribution on the fewest qubits, which suits Aer.
compact = cbqs.compile(problem, "compact", bias=0)
circuits = [compact.grover(KNOWN_PROFIT, count) for count in range(ITERATIONS + 1)]
path = Path("build", "projects.qasm")
path.parent.mkdir(exist_ok=True)
cbqs.write_qasm(circuits[-1], path)
print(f"Wrote {path}: {ITERATIONS} iterations in the compact layout, {compact.num_qubits} qubits\n")

runs = [cbqs.simulate(circuit, method="statevector").probabilities for circuit in circuits]
feasible = sorted(filter(problem.is_feasible, runs[0]), key=problem.evaluate, reverse=True)
print("Probability of each feasible choice on Aer, by the number of iterations")
print(f"{'choice':<22}profit" + "".join(f"{count:>8}" for count in range(len(runs))))
for bits in feasible:
    choice = " ".join(name for name, value in problem.decode(bits).items() if value)
    chances = "".join(f"{run.get(bits, 0):8.3f}" for run in runs)
    print(f"{choice:<22}{problem.evaluate(bits):6}{chances}")

before, after = runs[0][feasible[0]], runs[-1][feasible[0]]
print(f"\nThe best solution is amplified from {before:.1%} to {after:.1%}.")
