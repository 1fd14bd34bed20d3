"""The engine that runs the compiled gates on all paths at once, and measures them."""

from __future__ import annotations

from collections.abc import Iterator

from qiskit.circuit import QuantumCircuit

from ..._backends.simulation.paths.superposition import Superposition
from ..._gates.chunk import Chunk
from ..._gates.flattening import Flat
from ..._support.errors import LimitError
from .circuits import Outcomes, SimulatedEngine
from .tree import estimated_leaves

# Beyond this the paths outgrow the memory, which the simulator would notice only minutes later.
_MOST_PATHS = 2**25


class PathsEngine(SimulatedEngine):
    def _simulated(self, first: QuantumCircuit, iterate: QuantumCircuit) -> Iterator[Outcomes]:
        self._check_reach()
        bits = range(self._form.size)
        state = Superposition(first.num_qubits, read=bits, choices=bits)
        coming, repeated = _gates(first), _gates(iterate)
        while True:
            for _ in state.stops(coming):
                self._clock.check()
            yield state.leaves(bits).probabilities()
            coming = repeated

    def _check_reach(self) -> None:
        form, rule = self._program._form, self._program._rule
        if 2**form.size > _MOST_PATHS and estimated_leaves(form, rule, _MOST_PATHS) > _MOST_PATHS:
            raise LimitError(
                f"G has more than {_MOST_PATHS:,} paths, too many to run its gates on; "
                "the sampling engine takes any size"
            )


def _gates(circuit: QuantumCircuit) -> Chunk:
    return Chunk.join([piece for piece in Flat(circuit) if isinstance(piece, Chunk)])
