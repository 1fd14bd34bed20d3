"""The gate stream as a flat Qiskit circuit."""

from __future__ import annotations

from qiskit.circuit import CircuitInstruction, QuantumCircuit

from ..._gates.chunk import Chunk
from ..._gates.qiskit_gate import append_chunk
from ..._support.progress import progress_bar
from ..flattening import Flat

MAX_GATES = 20_000_000


def lower(circuit: QuantumCircuit, *, max_gates: int = MAX_GATES) -> QuantumCircuit:
    """The same circuit, flat, in the basis: one-qubit gates, ``cx``, ``ccx`` and ``cry``.

    Registers, measurements, resets, barriers, parameters and the global phase are kept. A circuit
    of more than ``max_gates`` gates is refused before any is built.

    >>> circuit = QuantumCircuit(2)
    >>> _ = circuit.cz(0, 1)
    >>> dict(lower(circuit).count_ops())
    {'h': 2, 'cx': 1}
    """
    flat = Flat(circuit)
    size = flat.checked_size(max_gates, "a flat Qiskit circuit")
    lowered = circuit.copy_empty_like()
    lowered.global_phase = flat.global_phase
    qubits, clbits = list(lowered.qubits), list(lowered.clbits)
    with progress_bar("lowering", size, "gate") as bar:
        for item in flat:
            if isinstance(item, Chunk):
                append_chunk(lowered, item, qubits)
                bar.update(item.size)
            else:
                on, into = [qubits[q] for q in item.qubits], [clbits[c] for c in item.clbits]
                lowered.append(CircuitInstruction(item.operation, on, into))
                bar.update()
    return lowered
