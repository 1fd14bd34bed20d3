"""A circuit reduced to what a simulator needs, and what each of Aer's methods would cost."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import Measure, QuantumCircuit, Reset

from ..._gates.chunk import CRY, CX, RY, Chunk, H
from ..flattening import Flat, Placed, Single

# Seconds, as measured on two cores: for a gate on one amplitude, for a step on a line of qubits,
# and for the cube of that step's bond dimension.
_AMPLITUDE_TIME, _STEP_TIME, _BOND_TIME = 3e-9, 1e-4, 4e-9
_QUBITS_A_SWAP = 16
_BYTES_AN_AMPLITUDE = 16
# Costs beyond this exponent are all equally hopeless, and would overflow.
_LARGEST_EXPONENT = 200


class Cost(NamedTuple):
    seconds: float
    memory: float


class Experiment:
    """Unitary gates on |0…0⟩, on qubits 0 to ``size`` - 1, of which none is idle.

    ``readout`` has the qubit behind each bit of an outcome, or -1 for a bit that stays 0.
    """

    def __init__(self, flat: Flat) -> None:
        circuit = flat.circuit
        bits = _register(circuit, "bits")
        # In our circuits only ``bits`` branch. The user's own gates may branch anywhere, but in
        # a lowered circuit they cannot be told from ours.
        lowered = bits is not None and not any(isinstance(p, Placed) for p in flat.pieces)
        wires = _Wires(circuit.num_qubits)
        chunks, branching = [], []
        for chunk, ours in wires.unitary(flat):
            anywhere = not ours and not lowered
            chunks.append(chunk)
            branching.append(anywhere | np.isin(chunk.qubits[:, 0], wires.now[bits or []]))
        gates = Chunk.join(chunks)
        used = np.unique(gates.qubits[gates.qubits >= 0])
        places = np.full(wires.count + 1, -1, np.int32)
        places[used] = np.arange(len(used))
        self.gates, self.size = gates.moved(places), len(used)
        self.readout: list[int] = places[wires.now[slice(-1) if bits is None else bits]].tolist()
        self._branching = np.concatenate([np.empty(0, bool), *branching])

    def statevector_cost(self) -> Cost:
        amplitudes = 2.0 ** min(self.size, _LARGEST_EXPONENT)
        seconds = self.gates.size * amplitudes * _AMPLITUDE_TIME
        return Cost(seconds, amplitudes * _BYTES_AN_AMPLITUDE)

    def matrix_product_cost(self) -> Cost:
        """An estimate for when no branch is pruned: each branching qubit doubles the bonds."""
        qubits = self.gates.qubits
        branches = np.flatnonzero(self._branching & np.isin(self.gates.ops, (H, RY, CRY)))
        firsts = np.sort(branches[np.unique(qubits[branches, 0], return_index=True)[1]])
        joining = np.flatnonzero(qubits[:, 1] >= 0)
        most = min(self.size // 2, self._busiest_cut(qubits[joining]), _LARGEST_EXPONENT)
        bonds = 2.0 ** np.minimum(np.searchsorted(firsts, joining), most)
        seconds = (_STEP_TIME + _BOND_TIME * bonds**3).sum() * (1 + self.size / _QUBITS_A_SWAP)
        return Cost(seconds, 2 * self.size * bonds.max(initial=1) ** 2 * _BYTES_AN_AMPLITUDE)

    def _busiest_cut(self, qubits: NDArray[np.int32]) -> int:
        """The most gates that cross one cut of the line. Each at most doubles that bond."""
        lowest = np.where(qubits < 0, self.size, qubits).min(axis=1)
        starts, ends = (np.bincount(q, minlength=self.size) for q in (lowest, qubits.max(axis=1)))
        return int(np.cumsum(starts - ends).max(initial=0))


class _Wires:
    """Puts measurements and resets off for good, which leaves all probabilities as they are.

    A reset moves on to a fresh qubit. A measurement is a copy onto a fresh qubit, made only if
    a later gate changes the measured one.
    """

    def __init__(self, count: int) -> None:
        self.count = count
        #: Where each of the circuit's qubits is now, and then a -1.
        self.now = np.array([*range(count), -1], np.int32)
        self._measured: set[int] = set()

    def unitary(self, flat: Flat) -> Iterator[tuple[Chunk, bool]]:
        """The gates, each with whether it comes from one of our blocks."""
        for piece in flat.pieces:
            if isinstance(piece, Placed):
                yield self._moved(Chunk.join(list(piece.chunks(piece.part)))), True
            elif not isinstance(piece, Single):
                yield self._moved(piece), False
            elif isinstance(piece.operation, Measure):
                self._measured.add(piece.qubits[0])
            elif isinstance(piece.operation, Reset):
                self._measured.discard(piece.qubits[0])
                self.now[piece.qubits[0]] = self._fresh()
            else:
                yield self._moved(piece.turns()), False

    def _moved(self, chunk: Chunk) -> Chunk:
        changed = self._measured.intersection(chunk.qubits[:, 0].tolist())
        self._measured -= changed
        copies = [Chunk.of(CX, self._fresh(), self.now[qubit]) for qubit in sorted(changed)]
        return Chunk.join([*copies, chunk.moved(self.now)])

    def _fresh(self) -> int:
        self.count += 1
        return self.count - 1


def _register(circuit: QuantumCircuit, name: str) -> list[int] | None:
    for register in circuit.qregs:
        if register.name == name:
            return [circuit.find_bit(qubit).index for qubit in register]
    return None
