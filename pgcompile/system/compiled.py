"""What a Network and a System have in common."""

from typing import Any, Self

from pgcompile._base.arrays import Floats, frozen
from pgcompile.circuit.circuit import Circuit
from pgcompile.errors import InvalidInput
from pgcompile.system.inputs.components import Components
from pgcompile.system.inputs.rows import Rows, resolve
from pgcompile.system.inputs.weights import FAILS, WORKS, paired


class Compiled:
    """A circuit, the components that its first choices stand for, and their weights."""

    def __init__(self, circuit: Circuit, components: Components, weights: Floats) -> None:
        if len(weights) == len(components):
            # The first release pickled one probability a component.
            weights = paired(weights, 1 - weights)
        self._circuit = circuit
        self._components = components
        self._weights = frozen(weights)

    @property
    def circuit(self) -> Circuit:
        """The circuit. Its own queries mean failure, under the probabilities first compiled."""
        return self._circuit

    @property
    def components(self) -> tuple[Any, ...]:
        """What can fail, in the order that every array uses: edges, nodes, groups."""
        return self._components.names

    @property
    def probabilities(self) -> Floats:
        """The probability that each component works, as a read-only array."""
        return frozen(self._weights[WORKS::2].copy())

    @property
    def failures(self) -> Floats:
        """The probability that each component fails, with all its digits, as a read-only array."""
        return frozen(self._weights[FAILS::2].copy())

    def with_probabilities(self, probabilities: Any) -> Self:
        """A copy with other probabilities, on the same circuit. Nothing is compiled again.

        `probabilities` is a mapping of changes, one number for all components, or an array with
        one value for each.
        """
        row = self._one_row(probabilities, "with_probabilities")
        changed = object.__new__(type(self))
        vars(changed).update(vars(self), _weights=frozen(row))
        return changed

    def _rows(self, probabilities: Any) -> Any:
        """One row of weights, or a batch of `Rows`."""
        if probabilities is None:
            return self._weights
        return resolve(self._components, self._weights, probabilities)

    def _one_row(self, probabilities: Any, call: str) -> Floats:
        row = self._rows(probabilities)
        if isinstance(row, Rows):
            raise InvalidInput(
                f"{call} takes one value for each component: pass a batch to a query such as "
                "reliability or gradient"
            )
        return row


def components_of(compiled: Compiled) -> Components:
    return compiled._components


def current_weights(compiled: Compiled) -> Floats:
    return compiled._weights
