import json
from pathlib import Path

import pytest
from qiskit import qasm2, qasm3

import cbqs_circuits as cbqs
from cbqs_circuits._cli import main

KNAPSACK = str(Path(__file__).parent.parent / "data/textbook/knapsack-4.lp")


def test_json_is_the_programs_dict(capsys):
    assert main(["compile", KNAPSACK, "--beat", "7/2", "--json"]) == 0
    program = cbqs.compile(cbqs.read(KNAPSACK), beat=3.5)
    assert json.loads(capsys.readouterr().out) == program.to_dict()
    assert program.to_dict()["beat"] == "3.5"


@pytest.mark.parametrize(("version", "reader"), [("2", qasm2), ("3", qasm3)])
def test_measure_writes_the_measured_circuit(version, reader, tmp_path):
    path = str(tmp_path / "out.qasm")
    flags = ["--layout", "narrow", "--circuit", "preparation", "--qasm-version", version]
    assert main(["compile", KNAPSACK, *flags, "--measure", "-o", path]) == 0
    program = cbqs.compile(cbqs.read(KNAPSACK), "narrow")

    def listed(circuit):
        return [(i.name, i.qubits, i.clbits, i.params) for i in circuit.data]

    assert listed(reader.load(path)) == listed(program.measured(program.state_preparation()))


def test_a_flag_for_the_file_needs_a_file(capsys):
    assert main(["compile", KNAPSACK, "--measure"]) == 2
    assert "needs -o FILE" in capsys.readouterr().err
