"""Depths, Toffoli counts and work qubits that the docs and the compiler rely on."""

import math

import pytest

import cbqs_circuits as cbqs
from cbqs_circuits import arithmetic as ar


def cycles(block):
    return cbqs.lower(block.circuit()).depth()


def gates(block):
    return cbqs.lower(block.circuit()).count_ops()


@pytest.mark.parametrize(("width", "pinned"), [(8, 20), (16, 25), (32, 29), (64, 33)])
def test_lookahead_adder_is_within_the_papers_depth(width, pinned):
    sizes = (width, width - 1, width / 3, (width - 1) / 3)
    formula = sum(math.floor(math.log2(size)) for size in sizes) + 14
    assert cycles(ar.LookaheadAdd(width)) == pinned <= formula
    assert cycles(ar.LookaheadAdd(width, subtract=True)) == pinned
    assert ar.LookaheadAdd(width).work < 2 * width


@pytest.mark.parametrize("width", [8, 16, 32, 64])
def test_subtraction_finishes_the_sign_early(width):
    circuit = cbqs.lower(ar.LookaheadAdd(width, subtract=True).circuit())
    top = circuit.qubits[2 * width - 1]
    ready = dict.fromkeys(circuit.qubits, 0)
    for instruction in circuit.data:
        ready |= dict.fromkeys(instruction.qubits, 1 + max(map(ready.get, instruction.qubits)))
    assert ready[top] == math.log2(width) + 4


@pytest.mark.parametrize(
    ("width", "adder", "comparator"), [(8, 25, 24), (16, 34, 52), (32, 47, 96)]
)
def test_shallower_than_the_best_peers(width, adder, comparator):
    assert cycles(ar.LookaheadAdd(width)) < adder
    for value in (1, 2**width // 3, 2**width - 1, -(2**width // 3)):
        for signed in (False, True):
            depth = cycles(ar.LessThanConstant(width, value, signed))
            assert depth <= 2 * math.log2(width) + 7 < comparator
    assert cycles(ar.LessThan(width, signed=True)) == 2 * math.log2(width) + 7


@pytest.mark.parametrize(("width", "pinned", "most"), [(16, 65, 250), (32, 83, 400)])
def test_tree_multipliers_are_shallow(width, pinned, most):
    assert cycles(ar.Multiply(width)) == pinned
    assert cycles(ar.Multiply(width, signed=True, controlled=True)) <= most
    assert cycles(ar.MultiplyConstant(width, 2**width // 3, signed=True, controlled=True)) <= most


def test_toffoli_counts():
    assert gates(ar.RippleAdd(20))["ccx"] == 2 * 20 - 3
    assert gates(ar.AddRegister(20, 20, controlled=True, carry="ripple"))["ccx"] == 3 * 20 - 2
    assert gates(ar.AddConstant(20, 12345, controlled=True, carry="ripple"))["ccx"] == 2 * 20 - 3
    assert gates(ar.MultiControlledX(20))["ccx"] == 2 * 20 - 3
    assert gates(ar.MultiControlledX(20, narrow=True))["ccx"] == 2 * 20 - 3


@pytest.mark.parametrize(
    ("block", "toffolis", "paid"),
    [
        (ar.AddRegister(20, 20, carry="temporary"), 37, 19),
        (ar.AddRegister(20, 20, controlled=True, carry="temporary"), 58, 39),
        (ar.AddRegister(5, 20, controlled=True, carry="temporary"), 44, 25),
        (ar.AddConstant(20, 12345, controlled=True, carry="temporary"), 37, 19),
        (ar.MultiControlledX(20), 37, 19),
    ],
    ids=str,
)
def test_paid_toffolis(block, toffolis, paid):
    for circuit in (block.circuit(), block.circuit().inverse()):
        counted = cbqs.resources(circuit)
        assert (counted.gates["ccx"], counted.paid_toffolis) == (toffolis, paid)


def test_trees_have_logarithmic_depth():
    assert cycles(ar.FanOut(256)) == 9
    assert cycles(ar.MultiControlledX(256)) == 15
    assert cycles(ar.MultiControlledZ(257)) == 15


def test_fourier_blocks_have_near_linear_depth():
    assert cycles(ar.FourierTransform(64, exact=False)) == 2 * 64 - 3
    assert cycles(ar.FourierAdd(64)) <= 5 * 64
    assert cycles(ar.Scale(64, 7, 3)) <= 4 * 64
    assert cycles(ar.Scale(64, 7, 3, controlled=True)) <= 2 * 64 * math.log2(64)


@pytest.mark.parametrize(
    ("block", "work"),
    [
        (ar.MultiControlledX(2), 0),
        (ar.MultiControlledX(50, narrow=True), 1),
        (ar.MultiControlledZ(3, narrow=True), 0),
        (ar.MultiControlledZ(50, narrow=True), 1),
        (ar.RippleAdd(50), 1),
        (ar.FourierAdd(50), 0),
        (ar.FourierAddConstant(50, 77, controlled=True), 0),
        (ar.AddConstant(2, -1, controlled=True, carry="ripple"), 0),
        (ar.AddConstant(50, 3 << 47), 0),
        (ar.AddConstant(50, 3 << 47, controlled=True), 0),
        (ar.Scale(50, 14, 3, controlled=True), 0),
        (ar.Multiply(20, signed=True, narrow=True), 2),
        (ar.Multiply(20, signed=True, controlled=True, narrow=True), 3),
        (ar.MultiplyConstant(20, -77, signed=True, narrow=True), 0),
    ],
    ids=str,
)
def test_work_qubits(block, work):
    assert block.work == work


def test_ripple_blocks_use_no_rotations():
    blocks = [ar.AddConstant(width, 3, True, "ripple") for width in range(1, 6)]
    for block in (*blocks, ar.Scale(12, 14, 5, True, "ripple")):
        assert set(gates(block)) <= {"x", "cx", "ccx"}
