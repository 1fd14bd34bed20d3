import json
import sys
from math import pi

import pytest
from qiskit import QuantumCircuit

import cbqs_circuits as cbqs
from cbqs_circuits._backends.counting.logical import logical_counts
from tests.backends.circuits import Mixer


@pytest.mark.parametrize(
    ("add", "t_gates", "rotations"),
    [
        (lambda c: (c.h(0), c.s(0), c.sx(0), c.y(0), c.cx(0, 1), c.cz(0, 1)), 0, 0),
        (lambda c: (c.ry(-3 * pi / 2, 0), c.p(pi, 0), c.rx(pi / 2, 0), c.cry(pi, 0, 1)), 0, 0),
        (lambda c: (c.t(0), c.tdg(0), c.ry(7 * pi / 4, 0), c.rx(pi / 4, 0)), 4, 0),
        (lambda c: c.cry(pi / 2, 0, 1), 2, 0),
        (lambda c: c.cry(pi / 4, 0, 1), 0, 2),
        (lambda c: (c.ry(pi / 2**60, 0), c.rz(0.3, 0)), 0, 2),
        (lambda c: c.u(0.1, 0.2, 0.3, 0), 0, 3),
    ],
)
def test_angles_are_priced_by_kind(add, t_gates, rotations):
    circuit = QuantumCircuit(2)
    add(circuit)
    counts = logical_counts(circuit)
    assert (counts["t_gates"], counts["rotations"]) == (t_gates, rotations)


def test_rotation_depth_equals_qiskits():
    circuit = QuantumCircuit(6)
    for qubits in ([0, 1, 2], [3, 4, 5], [2, 5, 1], [4, 3, 0], [0, 1, 2]):
        circuit.append(Mixer().gate(), qubits)
    circuit.measure_all()
    plain = cbqs.lower(circuit).decompose("cry")
    gates = plain.count_ops()
    assert logical_counts(circuit) == {
        "qubits": 6,
        "toffolis": gates["ccx"],
        "t_gates": 0,
        "rotations": gates["ry"] + gates["p"],
        "rotation_depth": plain.depth(lambda i: i.name in ("ry", "p")),
        "measurements": 6,
    }


def test_estimates_follow_the_machine(capsys):
    circuit = Mixer().circuit().repeat(50)
    estimate = cbqs.estimate_physical(circuit)
    assert estimate == cbqs.estimate_physical(cbqs.resources(circuit))
    assert 0 < estimate.error <= 0.01
    assert cbqs.estimate_physical(circuit, error_rate=1e-4).qubits < estimate.qubits
    slow = cbqs.estimate_physical(circuit, gate_time=50e-6, measurement_time=100e-6)
    assert slow.seconds == pytest.approx(1000 * estimate.seconds, rel=0.05)
    data = json.loads(json.dumps(estimate.to_dict()))
    assert cbqs.PhysicalEstimate(**data) == estimate
    (row,) = estimate.to_dataframe().itertuples()
    assert (row.qubits, row.logical_toffolis) == (estimate.qubits, estimate.logical["toffolis"])
    assert f"{estimate.qubits:,}" in str(estimate)
    assert not sys.modules["qdk.telemetry"].TELEMETRY_ENABLED
    with pytest.raises(cbqs.LimitError, match="lower error_rate or raise max_error"):
        cbqs.estimate_physical(circuit, max_error=1e-40)
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    "option", [{"error_rate": 0.1}, {"gate_time": 50}, {"gate_time": 6.5e-9}, {"max_error": 0}]
)
def test_bad_machines_are_refused(option):
    with pytest.raises(cbqs.OptionError, match=next(iter(option))):
        cbqs.estimate_physical(Mixer().circuit(), **option)


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "qdk.telemetry", None)
    with pytest.raises(cbqs.MissingExtraError, match=r"cbqs-circuits\[qdk\]"):
        cbqs.estimate_physical(Mixer().circuit())
