import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3
from qiskit.circuit import Parameter, Qubit
from qiskit.quantum_info import Operator

import cbqs_circuits as cbqs
from cbqs_circuits._backends.export.qasm_text import GateText
from cbqs_circuits._gates.chunk import RY, Chunk
from tests.backends.circuits import Mixer, measured_circuit, unitary_circuits

CIRCUITS = unitary_circuits()
READERS = {
    "2": (2, qasm2.load),
    "2 strict": (2, lambda path: qasm2.load(path, strict=True)),
    "2 legacy": (2, QuantumCircuit.from_qasm_file),
    "3": (3, qasm3.load),
}


@pytest.fixture(params=READERS)
def round_trip(request, tmp_path):
    version, read = READERS[request.param]

    def run(circuit):
        cbqs.write_qasm(circuit, tmp_path / "c.qasm", version)
        return read(str(tmp_path / "c.qasm"))

    run.version = version
    return run


def listing(circuit):
    return [
        (i.name, i.params, [circuit.find_bit(bit).index for bit in (*i.qubits, *i.clbits)])
        for i in circuit.data
    ]


@pytest.mark.parametrize("name", ["moved", "nested gate", "one-qubit gates"])
def test_the_unitary_survives(round_trip, name):
    read, written = Operator(round_trip(CIRCUITS[name])), Operator(CIRCUITS[name])
    assert read == written if round_trip.version == 3 else read.equiv(written)


def test_every_instruction_survives_with_its_exact_angle(round_trip):
    circuit = measured_circuit()
    circuit.rz(1e-20, 0)
    assert listing(round_trip(circuit)) == listing(cbqs.lower(circuit))


def test_any_double_reads_back_exactly():
    drawn = np.random.default_rng(0).integers(0, 2**64, 100_000, np.uint64).view(float)
    round_ones = np.concatenate([2.0 ** np.arange(-1074, 1024), 10.0 ** np.arange(-323, 309)])
    near = [np.nextafter(round_ones, side) for side in (0, np.inf)]
    angles = np.concatenate([drawn[np.isfinite(drawn)], round_ones, *near, [np.finfo(float).max]])
    lines = bytes(GateText(["q"]).lines(Chunk.of(RY, 0, angle=angles))).splitlines()
    assert [float(line[len("ry(") : -len(") q;")]) for line in lines] == angles.tolist()


def test_awkward_register_names(round_trip):
    names = ["bits", "x", "x_", "gate", "input", "Größe", "2", "a b;\nx", "U", "pi", "cry", "im"]
    circuit = QuantumCircuit(*(QuantumRegister(1, name) for name in names))
    circuit.add_register(QuantumRegister(0, "none"), ClassicalRegister(1, "measure"))
    circuit.h(range(len(names)))
    circuit.measure(1, 0)
    read = round_trip(circuit)
    assert listing(read) == listing(circuit)
    assert [register.name for register in read.qregs[:3]] == ["bits", "x_", "x__"]


def test_qubits_outside_registers(round_trip):
    circuit = QuantumCircuit([Qubit()], QuantumRegister(2, "a"))
    circuit.cx(0, 2)
    assert listing(round_trip(circuit)) == listing(circuit)


@pytest.mark.parametrize(
    ("add", "options", "error", "message"),
    [
        (lambda c: c.rx(Parameter("t"), 0), {}, cbqs.OptionError, "needs a value for t"),
        (lambda c: c.ry(float("nan"), 0), {}, cbqs.OptionError, "finite angles"),
        (lambda c: c.rz(float("inf"), 0), {}, cbqs.OptionError, "finite angles"),
        (lambda c: c.delay(5, 0), {}, cbqs.OptionError, "has a delay"),
        (lambda c: None, {"version": 1}, cbqs.OptionError, "version must be one of 2, 3"),
        (lambda c: None, {"max_gates": 9}, cbqs.LimitError, "more than 9 gates"),
    ],
)
def test_a_refusal_leaves_the_old_file(tmp_path, add, options, error, message):
    circuit, path = Mixer().circuit(), tmp_path / "c.qasm"
    add(circuit)
    path.write_text("old")
    with pytest.raises(error, match=message):
        cbqs.write_qasm(circuit, path, **options)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
