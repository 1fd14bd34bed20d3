import json
import os
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from qiskit import qasm2

import cbqs_circuits as cbqs
from cbqs_circuits._cli import main

ROOT = Path(__file__).parents[2]
EXAMPLE = str(ROOT / "examples" / "projects.lp")
COMMAND = [sys.executable, "-m", "cbqs_circuits"]


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        assert main([EXAMPLE if word == "FILE" else word for word in line.split()]) == status
        out, err = capsys.readouterr()
        assert not (out if status > 1 else err)
        return err or (json.loads(out) if "--json" in line else out)

    return run


@pytest.mark.parametrize("line", ["compile a.lp -o ./a.lp", "convert a.lp a.lp"])
def test_the_input_is_never_overwritten(run, line):
    Path("a.lp").write_bytes(Path(EXAMPLE).read_bytes())
    assert "is the input file" in run(line, status=2)
    assert Path("a.lp").read_bytes() == Path(EXAMPLE).read_bytes()


def test_compile_writes_the_circuit_asked_for(run):
    data = run(
        "compile FILE --layout narrow --reference 10100 --bias 2 --dead-end branch "
        "--threshold 29/2 --iterations 2 --qasm-version 2 -o a.qasm --json"
    )
    options = {"reference": [1, 0, 1, 0, 0], "bias": 2, "dead_end": "branch"}
    program = cbqs.compile(cbqs.read(EXAMPLE), "narrow", **options)
    cbqs.write_qasm(program.grover(Fraction(29, 2), 2), "b.qasm", 2)
    assert Path("a.qasm").read_text() == Path("b.qasm").read_text()
    assert qasm2.load("a.qasm").num_qubits == data["qubits"] == program.num_qubits
    assert (data["registers"], data["threshold"]) == (program.registers, "14.5")


def test_resources_of_a_generated_file_and_of_the_family(run):
    assert run("generate paper_benchmark -n 12 --seed 3 -o p.json --json")["bits"] == 12
    options = "--threshold 1e5 --cycle-time 1e-6 --json"
    data = run(f"resources p.json {options}")
    assert data == run(f"resources --family paper-benchmark -n 12 --seed 3 {options}")
    problem = cbqs.problems.paper_benchmark(12, 3)
    counted = cbqs.resources(cbqs.compile(problem).iterate(100_000), 1e-6)
    for name in ("qubits", "cycles", "gates", "seconds", "cycles_by_stage"):
        assert data[name] == getattr(counted, name)
    assert data["paper_formula_cycles"] == cbqs.paper_cycles(problem)


def test_resources_of_a_public_file(run):
    path = ROOT.parent / "shared" / "problems" / "opb" / "QPLIB_0067.opb"
    if not path.exists():
        pytest.skip("the public problems are not here")
    Path("q.opb").write_bytes(path.read_bytes())
    data = run("resources q.opb --json")
    counted = cbqs.resources(cbqs.compile(cbqs.read(path)).iterate())
    assert (data["cycles"], data["gates"]) == (counted.cycles, counted.gates)


def test_resources_with_error_correction(run):
    estimate = cbqs.estimate_physical(cbqs.compile(cbqs.read(EXAMPLE)).state_preparation())
    data = run("resources FILE --circuit preparation --physical --json")
    assert data["physical"]["qubits"] == estimate.qubits
    assert "paper_formula_cycles" not in data


def test_simulate_amplifies_the_best_solution(run):
    assert run("simulate FILE --bias 0 --json")["probabilities"]["11100"] == pytest.approx(1 / 8)
    best = run("simulate FILE --bias 0 --threshold 14 --json")["likeliest"][0]
    assert (best["bits"], best["objective"], best["feasible"]) == ("11100", 19, True)
    assert best["probability"] == pytest.approx(25 / 32)
    assert sum(run("simulate FILE --shots 50 --json")["counts"].values()) == 50


def test_solve_reports_exact_numbers(run):
    problem = cbqs.Problem()
    problem.minimize(problem.integer("k", -2, 5) * (10**30 + Fraction(1, 3)))
    cbqs.write(problem, "p.json")
    data = run("solve p.json --target -2e30 --json")
    assert Fraction(data["objective"]) == -2 * (10**30 + Fraction(1, 3))
    assert (data["values"], data["stopped"]) == ({"k": -2}, "target")


def test_verify_fails_with_status_1(run, monkeypatch):
    passed = cbqs.verify(cbqs.compile(cbqs.read(EXAMPLE)), paths=3)
    assert passed.ok and run("verify FILE --paths 3 --json") == passed.to_dict()
    assert passed.to_dataframe()["steps"].sum() == 3 * 5
    failed = cbqs.Verification(3, ["step 2"], {})
    monkeypatch.setattr(cbqs, "verify", lambda program, **options: failed)
    assert run("verify FILE --json", status=1)["failures"] == ["step 2"]


def test_convert_keeps_the_problem(run):
    run("convert FILE a.txt --to json")
    run("convert a.txt --format json -o b.lp")
    assert str(cbqs.read("b.lp")) == str(cbqs.read(EXAMPLE))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("compile FILE", "Registers"),
        ("resources FILE", "paper formula"),
        ("resources FILE --max-qubits 30 --iterations 2", "and 2 iterates"),
        ("simulate FILE", "feasible  objective"),
        ("verify FILE --paths 2", "Verification"),
        ("solve FILE", "projected seconds"),
        ("generate product_knapsack -n 4 -o p.json", "Wrote p.json: 4 variables"),
    ],
)
def test_output_for_a_person(run, line, words):
    assert words in run(line)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("", "required: COMMAND"),
        ("resources", "FILE --family is required"),
        ("resources missing.lp", "missing.lp"),
        ("resources FILE -n 3", "-n goes with --family"),
        ("resources --family paper_benchmark", "needs -n"),
        ("resources FILE --layout wide", "layout must be one of"),
        ("resources FILE --threshold 1/0", "not a number"),
        ("resources FILE --threshold nan", "not a number"),
        ("resources FILE --threshold 1e999999999", "not a number"),
        ("resources FILE --circuit oracle --iterations 2", "goes with --circuit grover"),
        ("resources FILE --circuit preparation --threshold 2", "takes no --threshold"),
        ("resources FILE --cycle-time -1e-9", "cycle_time must be"),
        ("compile FILE --reference 01", "2 entries for 5 bits"),
        ("compile FILE --reference abc", "neither bits"),
        ("compile FILE -o nowhere/a.qasm", "cannot write"),
        ("compile FILE -o a.qasm --max-gates 10", "more than 10 gates"),
        ("simulate --family paper_benchmark -n 60 --method statevector", "memory"),
        ("generate paper_benchmark -n 0 -o p.json", "n must be at least 1"),
        ("convert FILE out.txt", "does not tell the format"),
    ],
)
def test_bad_input_is_one_message(run, line, words):
    (message,) = run(line, status=2).splitlines()
    assert message.startswith("cbqs: ")
    assert words in message
    assert not os.listdir()


def test_ctrl_c_leaves_no_traceback(run, monkeypatch):
    def interrupt(*arguments, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr(cbqs, "read", interrupt)
    assert run("compile FILE", status=130) == "cbqs: interrupted\n"


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "argparse" in imported
    assert not imported & {"numpy", "numba", "qiskit"}
    assert "simulate" in done.stdout


def test_an_ascii_terminal_and_a_closed_pipe(tmp_path):
    command = [*COMMAND, "convert", EXAMPLE, str(tmp_path / "größe.json")]
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii"}
    assert rb"gr\xf6\xdfe" in subprocess.check_output(command, env=ascii_only)
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_the_demo(tmp_path):
    demo = [sys.executable, ROOT / "examples" / "demo.py"]
    # One marked state in eight: sin²(5 arcsin √⅛) = 121/128.
    assert "from 12.5% to 94.5%" in subprocess.check_output(demo, cwd=tmp_path, text=True)
    assert (tmp_path / "build" / "projects.qasm").read_text().startswith("OPENQASM 3.0;")
