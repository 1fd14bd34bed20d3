"""Runs a block's gates on many basis states at once, however many qubits it has."""

import numpy as np

from cbqs_circuits._gates.chunk import AND, CCX, CRY, CX, RY, UNDO_AND, H, P, X, Z
from cbqs_circuits._gates.parts import standalone
from cbqs_circuits._gates.stream import stream

TOLERANCE = 1e-9


class ProductStates:
    """For each input, a phase and two real amplitudes a qubit.

    It fails if a gate would entangle or leave the reals, which the path verifier cannot follow,
    or if a Toffoli's mark is untrue.
    """

    def __init__(self, bits):
        self.one = np.array(bits, float).T.copy()
        self.zero = 1 - self.one
        self.phase = np.ones(len(bits), complex)

    def bit(self, qubit):
        assert np.abs(self.zero[qubit] * self.one[qubit]).max() < TOLERANCE, "not a basis state"
        return np.abs(self.one[qubit]) > 0.5

    def apply(self, op, target, controls, angle):
        active = True
        for control in controls:
            active = active & self.bit(control)
        zero, one = self.zero[target], self.one[target]
        if op in (X, CX, CCX):
            assert angle != AND or np.abs(one).max() < TOLERANCE, "an AND's target was not 0"
            zero, one = np.where(active, one, zero), np.where(active, zero, one)
            assert angle != UNDO_AND or np.abs(one).max() < TOLERANCE, "an AND was not undone"
        elif op in (RY, CRY):
            cos, sin = np.cos(active * angle / 2), np.sin(active * angle / 2)
            zero, one = cos * zero - sin * one, sin * zero + cos * one
        elif op == H:
            zero, one = (zero + one) / np.sqrt(2), (zero - one) / np.sqrt(2)
        elif op == Z:
            one = -one
        else:
            assert op == P
            self.phase *= np.exp(1j * angle * self.bit(target))
        self.zero[target], self.one[target] = zero, one


def encode(block, values):
    """The bits of all the block's qubits, with work qubits at 0."""
    widths = block.registers.values()
    bits = [
        value >> k & 1 for value, width in zip(values, widths, strict=True) for k in range(width)
    ]
    return bits + [0] * block.work


def evolve(block, inputs, inverted=False):
    states = ProductStates([encode(block, values) for values in inputs])
    call = standalone(block)
    for chunk in stream(call.inverse() if inverted else call):
        for op, (target, *controls), angle in zip(*(part.tolist() for part in chunk), strict=True):
            controls = [control for control in controls if control >= 0]
            assert (
                len({target, *controls}) == 1 + len(controls) == {CX: 2, CRY: 2, CCX: 3}.get(op, 1)
            )
            states.apply(op, target, controls, angle)
    return states


def amplitudes(block, inputs, outputs, inverted=False):
    """⟨output, clean work|block|input, clean work⟩ for each pair."""
    states = evolve(block, inputs, inverted)
    wanted = np.array([encode(block, values) for values in outputs], bool).T
    return states.phase * np.where(wanted, states.one, states.zero).prod(axis=0)
