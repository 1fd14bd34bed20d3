"""A plain simulator of few amplitudes on many qubits, which knows nothing of our gate stream."""

from collections import defaultdict

import cbqs_circuits as cbqs


def amplitudes(circuit):
    """``{basis state: amplitude}`` after the circuit, from |0…0⟩."""
    lowered, state = cbqs.lower(circuit), {0: 1 + 0j}
    masks = {qubit: 1 << k for k, qubit in enumerate(lowered.qubits)}
    for instruction in lowered.data:
        *controls, target = map(masks.get, instruction.qubits)
        needed, gate = sum(controls), instruction.operation
        matrix = (gate.base_gate if controls else gate).to_matrix().tolist()
        after = defaultdict(complex)
        for basis, amplitude in state.items():
            if basis & needed != needed:
                after[basis] += amplitude
                continue
            column = bool(basis & target)
            after[basis & ~target] += matrix[0][column] * amplitude
            after[basis | target] += matrix[1][column] * amplitude
        state = {basis: a for basis, a in after.items() if abs(a) > 1e-12}
    return state


def by_bits(state, size):
    """The same by the first qubits, which must tell the basis states apart."""
    found = {tuple(basis >> k & 1 for k in range(size)): a for basis, a in state.items()}
    assert len(found) == len(state)
    return found
