"""The gate stream as a flat Qiskit circuit."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from qiskit.circuit import (
    CircuitInstruction,
    ClassicalRegister,
    Clbit,
    IfElseOp,
    Measure,
    QuantumCircuit,
    Qubit,
)
from qiskit.circuit.library import HGate

from ..._gates.chunk import Chunk
from ..._gates.flattening import Flat
from ..._gates.qiskit_gate import append_chunk
from ..._support.progress import progress_bar
from .uncomputing import outcome_register, undoings

MAX_GATES = 20_000_000


def lower(
    circuit: QuantumCircuit, *, max_gates: int = MAX_GATES, uncompute: str = "unitary"
) -> QuantumCircuit:
    """The same circuit, flat, in the basis: one-qubit gates, ``cx``, ``ccx`` and ``cry``.

    Registers, measurements, resets, barriers, parameters and the global phase are kept.

    Args:
        circuit: Any Qiskit circuit without control flow.
        max_gates: A circuit of more gates is refused before any is built.
        uncompute: With "measure", each Toffoli that undoes a temporary AND becomes ``h``, a
            measurement into a new one-bit register ``undo``, and ``cz`` and ``x`` if that is 1.
            The ``ccx`` gates that remain are ``resources(circuit).paid_toffolis``.

    >>> circuit = QuantumCircuit(2)
    >>> _ = circuit.cz(0, 1)
    >>> dict(lower(circuit).count_ops())
    {'h': 2, 'cx': 1}
    """
    flat = Flat(circuit)
    name = outcome_register(circuit, uncompute)
    size = flat.checked_size(max_gates, "a flat Qiskit circuit")
    lowered = circuit.copy_empty_like()
    lowered.global_phase = flat.global_phase
    qubits, clbits = list(lowered.qubits), list(lowered.clbits)
    append: Callable[..., None] = append_chunk
    if name:
        lowered.add_register(ClassicalRegister(1, name))
        append = _Measuring(lowered.clbits[-1]).append_chunk
    with progress_bar("lowering", size, "gate") as bar:
        for item in flat:
            if isinstance(item, Chunk):
                append(lowered, item, qubits)
                bar.update(item.size)
            else:
                on, into = [qubits[q] for q in item.qubits], [clbits[c] for c in item.clbits]
                lowered.append(CircuitInstruction(item.operation, on, into))
                bar.update()
    return lowered


class _Measuring:
    """Undoes an AND by measuring it in the X basis.

    The outcome 1 leaves the phase -1 where both controls are 1, and the target at 1.
    """

    def __init__(self, outcome: Clbit) -> None:
        repair = QuantumCircuit([Qubit(), Qubit(), Qubit()], [outcome])
        repair.cz(1, 2)
        repair.x(0)
        self._outcome, self._repair = (outcome,), IfElseOp((outcome, True), repair)

    def append_chunk(self, circuit: QuantumCircuit, chunk: Chunk, wires: Sequence[Qubit]) -> None:
        start = 0
        for at in undoings(chunk).tolist():
            append_chunk(circuit, chunk.between(start, at), wires)
            qubits, start = [wires[q] for q in chunk.qubits[at].tolist()], at + 1
            circuit._append(CircuitInstruction(HGate(), qubits[:1]))
            circuit._append(CircuitInstruction(Measure(), qubits[:1], self._outcome))
            circuit._append(CircuitInstruction(self._repair, qubits, self._outcome))
        append_chunk(circuit, chunk.between(start, chunk.size), wires)
