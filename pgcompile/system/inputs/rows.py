"""The `probabilities` of a query, as one row of weights or as a batch."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from pgcompile._base.arrays import Floats
from pgcompile.errors import InvalidInput
from pgcompile.system.inputs.amounts import as_array, checked_amounts
from pgcompile.system.inputs.components import Components, by_position
from pgcompile.system.inputs.weights import (
    FAILS,
    LEAST_PLAIN_FAILURE,
    WORKS,
    Failing,
    NearOne,
    Repairable,
    Stated,
    paired,
    put_weights,
    steady_state,
    swapped,
    two_weights,
    weights_of,
    weights_of_floats,
)

# A batch is checked in pieces, which stay in cache and let Ctrl-C through.
NUMBERS_AT_ONCE = 1 << 16
_NEAR_ONE = 1 - LEAST_PLAIN_FAILURE
_DOUBLE = np.dtype(np.float64)


@dataclass(slots=True)
class Rows:
    """A batch. The caller's array is not copied: it keeps its type, and may be a Dask array.

    A row has each component's chance of `state`, or with None the weights of all states.
    """

    array: Any
    state: int | None = None

    def __len__(self) -> int:
        return len(self.array)

    def __getitem__(self, some: slice) -> "Rows":
        return Rows(self.array[some], self.state)

    def weights(self, index: int) -> Floats:
        row = np.abs(self.array[index], dtype=np.float64)
        if self.state is None:
            return row
        return paired(row, 1 - row) if self.state == WORKS else paired(1 - row, row)


def is_lazy(array: Any) -> bool:
    """Whether this is a Dask array."""
    return isinstance(array, getattr(sys.modules.get("dask.array"), "Array", ()))


def resolve(components: Components, current: Floats, given: Any) -> Floats | Rows:
    """The weights that a query asks about. Those that `given` leaves out stay as in `current`."""
    if given is None:
        return current
    if type(given) is np.ndarray and given.dtype is _DOUBLE and given.ndim == 1:
        weights = (
            weights_of_floats(given) if given.flags.c_contiguous and given.flags.aligned else None
        )
        if weights is not None and len(weights) == len(current):
            return weights
    elif isinstance(given, dict):
        return _changed(components, current, given)
    elif isinstance(given, Rows):
        return given
    elif isinstance(given, Failing) and given.arguments[0] is not None:
        return _swapped(resolve(components, swapped(current), *given.arguments))
    elif isinstance(given, Repairable):
        return _repairable(components, current, *given.arguments)
    elif is_lazy(given) and given.ndim > 1:
        _check_shape(components, given.shape, "probabilities")
        exact = not _fits_doubles(given.dtype)
        check = partial(_checked_chunk, components, exact)
        return Rows(
            _by_chunk(check, len(components) * (1 + exact), given), None if exact else WORKS
        )
    if (positions := components.positions_of(given)) is not None:
        return _labelled(components, current, positions, given)
    if isinstance(given, Mapping):
        return _changed(components, current, given)
    array = elementwise(given, "probabilities")
    if array.ndim == 0:
        return np.tile(two_weights(given, "every component"), len(components))
    _check_shape(components, array.shape, "probabilities")
    rows = _checked(components, array)
    return rows if array.ndim == 2 else rows.weights(0)


def amounts_of(components: Components, given: Any, argument: str, quantity: str) -> Any:
    """Rates or times, given like probabilities. They are NaN where a mapping leaves one out."""
    if is_lazy(given) and given.ndim > 1:
        _check_shape(components, given.shape, argument)
        check = partial(amounts_of, components, argument=argument, quantity=quantity)
        return _by_chunk(check, len(components), given)
    positions = components.positions_of(given)
    if positions is None and isinstance(given, Mapping):
        positions = [components.find(name) for name in given]
        given = np.fromiter(given.values(), object, len(given))
    shape = as_array(given, argument).shape
    if positions is None and shape:
        _check_shape(components, shape, argument)
    owners = range(len(components)) if positions is None else positions

    def describe(index: int) -> str:
        owner = components.describe(owners[index % len(owners)]) if shape else "every component"
        return f"the {quantity} of {owner}"

    amounts = checked_amounts(given, argument, describe, finite=True)
    if positions is None:
        return amounts if shape else np.full(len(components), amounts)
    whole = np.full((*shape[:-1], len(components)), np.nan)
    whole[..., positions] = amounts
    for index in np.flatnonzero(whole[..., positions] != amounts):
        owner = components.describe(positions[index])
        raise InvalidInput(f"{owner} is given two {quantity}s")
    return whole


def elementwise(given: Any, argument: str) -> Any:
    """Probabilities as an array of any shape, in which each keeps its chance of failing."""
    if isinstance(given, Stated):
        arrays = (elementwise(each, argument) for each in given.arguments)
        return np.asarray(np.frompyfunc(type(given), len(given.arguments), 1)(*arrays))
    array = as_array(given, argument)
    # A float from a file may remember its chance of failing, which an array of floats would not.
    listed = isinstance(given, list | tuple) and any(type(x) is not np.ndarray for x in given)
    if isinstance(given, NearOne) or (
        listed and array.dtype == _DOUBLE and (array > _NEAR_ONE).any()
    ):
        return np.array(given, object)
    return array


def _changed(components: Components, current: Floats, changes: Mapping[Any, Any]) -> Floats:
    weights = current.copy()
    put_weights(weights, by_position(changes, components.find), components.describe)
    return weights


def _labelled(
    components: Components, current: Floats, positions: list[int], table: Any
) -> Floats | Rows:
    if table.ndim == 1:
        return _changed(components, current, dict(table.items()))
    changes = as_array(table, "probabilities")
    whole = np.zeros((len(changes), len(components)), changes.dtype)
    whole[:, positions] = changes
    rows = _checked(components, whole)
    weights = rows.array if rows.state is None else paired(whole, 1.0 - whole.astype(np.float64))
    changed = np.repeat(np.isin(np.arange(len(components)), positions), 2)
    return Rows(np.where(changed, weights, current))


def _swapped(rows: Floats | Rows) -> Floats | Rows:
    if not isinstance(rows, Rows):
        return swapped(rows)
    if rows.state is not None:
        return Rows(rows.array, WORKS + FAILS - rows.state)
    if is_lazy(rows.array):
        return Rows(_by_chunk(swapped, rows.array.shape[1], rows.array))
    return Rows(swapped(rows.array))


def _repairable(components: Components, current: Floats, rates: Any, hours: Any) -> Floats | Rows:
    rate = amounts_of(components, rates, "failures_per_year", "failure rate")
    time = amounts_of(components, hours, "repair_hours", "repair time")
    # The number of rows of a Dask array may be unknown, which is NaN.
    if rate.ndim == time.ndim == 2 and abs(rate.shape[0] - time.shape[0]) > 0:
        raise InvalidInput(f"there are {len(rate)} rows of rates, but {len(time)} of repair times")
    # Of two mappings or tables, neither may name a component that the other leaves out.
    if all(hasattr(each, "keys") for each in (rates, hours)):
        for position in np.nonzero(np.isnan(rate) != np.isnan(time))[-1].tolist():
            owner = components.describe(position)
            raise InvalidInput(f"{owner} needs both a failure rate and a repair time")
    with np.errstate(over="ignore"):
        down = np.minimum(rate * time, sys.float_info.max)
    if is_lazy(down):
        return Rows(_by_chunk(partial(_steady_or, current), len(current), down))
    return Rows(_steady_or(current, down)) if down.ndim == 2 else _steady_or(current, down)


def _steady_or(current: Floats, hours_down: Floats) -> Floats:
    weights = paired(*steady_state(hours_down))
    return np.where(np.isnan(weights), current, weights)


def _by_chunk(function: Any, width: int, array: Any) -> Any:
    """A Dask array of `width` columns, from whole rows of `array`."""
    chunks = array.chunks[0], (width,)
    return array.rechunk({1: -1}).map_blocks(function, chunks=chunks, meta=np.empty((0, 0)))


def _check_shape(components: Components, shape: tuple[int, ...], argument: str) -> None:
    count = len(components)
    if len(shape) > 2 or shape[-1] != count:
        raise InvalidInput(
            f"{argument} has shape {shape}, but there are {count} components: "
            f"expected ({count},) or (k, {count})"
        )


def _fits_doubles(kind: Any) -> bool:
    return kind.kind in "fiub" and kind.itemsize <= 8


def _checked_chunk(components: Components, exact: bool, chunk: Any) -> Floats:
    array = as_array(chunk, "probabilities")
    rows = _checked(components, array.astype(object) if exact else array, " of its chunk")
    return rows.array.astype(np.float64, copy=False)


def _checked(components: Components, array: Any, where: str = "") -> Rows:
    """A row or a batch of probabilities, as a batch."""
    rows, count = np.atleast_2d(array), len(components)

    def describe(index: int) -> str:
        row, position = divmod(index, count)
        return components.describe(position) + (f" in row {row}{where}" if array.ndim == 2 else "")

    if not _fits_doubles(array.dtype):
        values = list(array.flat) if array.dtype.kind in "mM" else array.ravel().tolist()
        return Rows(weights_of(values, describe).reshape(len(rows), 2 * count))
    at_once = 1 + NUMBERS_AT_ONCE // (1 + count)
    for first in range(0, len(rows), at_once):
        some = rows[first : first + at_once]
        if some.size and not (some.min() >= 0 and some.max() <= 1):
            index = int(np.argmin((some >= 0) & (some <= 1)))
            two_weights(some.flat[index], describe(first * count + index))
    return Rows(rows, WORKS)
