"""The rewriting for devices keeps the action, phases included, and saves what it should."""

import random

import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

from cbqs_circuits._gates.rewriting.passes import for_device


def random_gates(rng, size, count, names):
    circuit = QuantumCircuit(size)
    for _ in range(count):
        name = rng.choice(names)
        qubits = rng.sample(range(size), name.count("c") + 1)
        angles = [rng.uniform(-7, 7)] * (name in ("ry", "cry", "p"))
        getattr(circuit, name)(*angles, *qubits)
    return circuit


def test_random_computations_around_random_middles():
    saved = 0
    for seed in range(60):
        rng = random.Random(seed)
        outer = random_gates(rng, 5, 6, ["x", "cx", "ccx", "ccx", "ccx", "h"])
        middle = random_gates(rng, 5, 3, ["z", "p", "cx", "ccx", "h", "cry", "cry", "ry"])
        circuit = outer.compose(middle).compose(outer.inverse())
        rewritten = for_device(circuit)
        assert Operator(rewritten) == Operator(circuit), seed
        ops = circuit.count_ops()
        usual = 6 * ops.get("ccx", 0) + 2 * ops.get("cry", 0) + ops.get("cx", 0)
        saved += usual - rewritten.count_ops()["cx"]
    assert saved > 100


@pytest.mark.parametrize(("middle", "cx"), [("z", 6), ("ry", 12)])
def test_toffolis_pair_only_if_nothing_between_them_sees_the_phase(middle, cx):
    circuit = QuantumCircuit(3)
    circuit.ccx(0, 1, 2)
    getattr(circuit, middle)(*[0.3] * (middle == "ry"), 2)
    circuit.ccx(1, 0, 2)
    rewritten = for_device(circuit)
    assert rewritten.count_ops()["cx"] == cx
    assert Operator(rewritten) == Operator(circuit)
