"""``Sampler`` agrees with Qiskit's own, and reaches circuits that a statevector cannot."""

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit import Parameter
from qiskit.primitives import StatevectorSampler
from qiskit.transpiler import CouplingMap

import cbqs_circuits as cbqs

KNAPSACK = cbqs.problems.knapsack([1, 3, 5, 4], [7, 4, 7, 4], 11)


def test_registers_parameters_and_shots_are_as_in_qiskit():
    angle = Parameter("angle")
    low, high = ClassicalRegister(3, "low"), ClassicalRegister(9, "high")
    circuit = QuantumCircuit(QuantumRegister(5), low, high, metadata={"tag": 1})
    circuit.ry(angle, 0)
    circuit.cx(0, 3)
    circuit.h(2)
    circuit.x(1)
    circuit.measure([3, 1, 4, 2, 0, 0], [low[0], low[1], low[2], high[8], high[0], high[3]])
    pubs = [(circuit, [[[0.0], [1.0]], [[2.0], [np.pi]]]), (circuit, [1.0], 7)]
    ours = cbqs.Sampler(seed=0).run(pubs, shots=2000).result()
    theirs = StatevectorSampler(seed=0).run(pubs, shots=2000).result()
    assert [r.metadata for r in ours] == [r.metadata for r in theirs]
    assert ours[0].data.shape == (2, 2) and ours[1].data.high.num_shots == 7
    for index in np.ndindex(2, 2):
        counts, expected = (r[0].join_data().get_counts(index) for r in (ours, theirs))
        assert counts == pytest.approx(expected, abs=110)


def test_shots_are_shuffled_and_a_seed_repeats_the_sequence_of_runs():
    circuit = QuantumCircuit(1)
    circuit.h(0)
    circuit.measure_all()

    def two_runs():
        sampler = cbqs.Sampler(default_shots=64, seed=3)
        return [sampler.run([circuit]).result()[0].data.meas.get_bitstrings() for _ in range(2)]

    first, second = two_runs()
    assert [first, second] == two_runs() and first != second
    assert len(first) == 64 and first != sorted(first)


def test_wide_and_routed_circuits_give_the_exact_distribution():
    wide, small = (cbqs.compile(KNAPSACK, layout, bias=0) for layout in ("toffoli", "compact"))
    routed = transpile(
        small.measured(small.grover(8, 1)),
        basis_gates=["cz", "rz", "sx", "x"],
        coupling_map=CouplingMap.from_line(40),
        optimization_level=1,
        seed_transpiler=0,
    )
    exact = dict(cbqs.distribution(small, 8, 1).probabilities)
    for result in cbqs.Sampler(seed=0).run([wide.measured(wide.grover(8, 1)), routed]).result():
        shares = {bits: count / 1024 for bits, count in small.decode(result).counts.items()}
        assert shares == pytest.approx(exact, abs=0.05)


def test_a_search_runs_on_it():
    assert cbqs.solve(KNAPSACK, sampler=cbqs.Sampler(seed=0), seed=0, target=9).objective == 9


def test_mistakes_are_named():
    circuit = QuantumCircuit(1, 1)
    with pytest.raises(cbqs.OptionError, match=r"run\(\[circuit\]\)"):
        cbqs.Sampler().run(circuit)
    for pubs in ([3], np.ones((2, 2)), [(circuit, [1.0])]):
        with pytest.raises(cbqs.OptionError, match="cannot run this"):
            cbqs.Sampler().run(pubs)
    with pytest.raises(cbqs.OptionError, match="measures nothing"):
        cbqs.Sampler().run([circuit])
    circuit.measure(0, 0)
    with pytest.raises(cbqs.LimitError, match="shots"):
        cbqs.Sampler().run([circuit], shots=10**15)
    circuit.x(0)
    with pytest.raises(cbqs.OptionError, match="changes after it is measured"):
        cbqs.Sampler().run([circuit])
