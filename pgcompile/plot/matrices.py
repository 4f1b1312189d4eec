"""The picture of the reliability of every pair."""

from collections.abc import Sequence
from math import ceil
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from pgcompile._base.arrays import Floats
from pgcompile._base.display import NEAR_ONE
from pgcompile.errors import InvalidInput, WrongType
from pgcompile.network.network import Network
from pgcompile.plot.scales import reliability_scale
from pgcompile.plot.style import AS_TEXT, INK, axes, size_in_points, text_of
from pgcompile.system.inputs.rows import elementwise
from pgcompile.system.inputs.weights import FAILS, WORKS, weights_of

FONT_SIZE = 7
# A cell of this many points holds its number.
CELL_FOR_A_NUMBER = 34, 12


def matrix(
    network: Network,
    matrix: Any = None,
    *,
    unreliability: bool = False,
    log: bool | None = None,
    cmap: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the reliability of each pair, with a row for each source and weak pairs dark.

    If some pair is near 1, the picture is of the unreliability. A pair that is never connected is
    grey. Large cells show their numbers. Where the labels would overlap, only some are shown. The
    time is linear in the pairs, once the matrix is computed.

    Parameters
    ----------
    network : Network
    matrix : array of shape (sources, targets), optional
        Reliabilities to draw in place of the network's own.
    unreliability : bool
        Draw the unreliability, which `matrix` then holds.
    log : bool, optional
        Draw the unreliability on a logarithmic scale. The default does so for tiny values.
    cmap : matplotlib colormap or its name, optional
    ax : matplotlib Axes, optional

    Examples
    --------
    >>> import networkx as nx, pgcompile as pg
    >>> from pgcompile import plot
    >>> network = pg.compile_graph(nx.cycle_graph("abcd"), probability=0.9)
    >>> ax = plot.matrix(network, network.reliability_matrix({("a", "b"): 0.0}))
    """
    if not isinstance(network, Network):
        raise WrongType(f"expected a Network from compile_graph, not {type(network).__name__}")
    sources, targets = network.sources, network.targets
    if not (sources and targets):
        raise InvalidInput("the network has no pairs to draw")
    column = {node: index for index, node in enumerate(targets)}
    counted = np.array([column.get(node, -1) for node in sources])[:, None] != range(len(targets))
    if matrix is None:
        works = network.reliability_matrix()
        near_one = (works[counted] > 1 - NEAR_ONE).any()
        fails = network.unreliability_matrix() if near_one else 1 - works
    else:
        works, fails = _checked(matrix, sources, targets)[:: -1 if unreliability else 1]
    scale, values = reliability_scale(
        works, fails, counted, unreliability=unreliability, log=log, cmap=cmap
    )
    width, height = (float(np.clip(1.2 + 0.55 * count, 2.2, 7.0)) for count in works.shape[::-1])
    ax = axes(ax, (width + 1.2, height))
    # The values stay numbers, so that a window shows them under the pointer.
    shown = np.clip(values, scale.norm.vmin, scale.norm.vmax)
    ax.imshow(shown, cmap=scale.cmap, norm=scale.norm, aspect="auto")
    scale.add_bar(ax)
    width, height = size_in_points(ax)
    columns = _ticks(targets, width)
    upright = max(map(len, columns[1])) * 0.7 * FONT_SIZE > width / len(columns[1])
    ax.set_xticks(*columns, size=FONT_SIZE, rotation=90 * upright, **AS_TEXT)
    ax.set_yticks(*_ticks(sources, height), size=FONT_SIZE, **AS_TEXT)
    ax.set(xlabel="target", ylabel="source")
    ax.tick_params(length=2)
    ax.spines[:].set_visible(False)
    if np.all(np.array([width, height]) / works.shape[::-1] >= CELL_FOR_A_NUMBER):
        sides = (works, fails) if scale.low_is_dark else (fails, works)
        _write_numbers(ax, *sides, scale.colours(values), ".4f" if scale.low_is_dark else ".2g")
    return ax


def _checked(given: Any, sources: Sequence[Any], targets: Sequence[Any]) -> tuple[Floats, Floats]:
    """The given probabilities, and their complements."""
    array, shape = elementwise(given, "matrix"), (len(sources), len(targets))
    if array.shape != shape:
        raise InvalidInput(f"matrix has shape {array.shape}, but the network's pairs have {shape}")
    if array.dtype.kind == "f" and array.min() >= 0 and array.max() <= 1:
        return array.astype(np.float64, copy=False), 1 - array.astype(np.float64, copy=False)

    def describe(index: int) -> str:
        return f"the pair ({sources[index // shape[1]]!r}, {targets[index % shape[1]]!r})"

    weights = weights_of(array.ravel().tolist(), describe).reshape(*shape, 2)
    return weights[..., WORKS], weights[..., FAILS]


def _ticks(nodes: Sequence[Any], length: float) -> tuple[range, list[str]]:
    chosen = range(0, len(nodes), ceil(len(nodes) * FONT_SIZE / length))
    return chosen, [text_of(nodes[index]) for index in chosen]


def _write_numbers(ax: Axes, numbers: Floats, others: Floats, colours: Floats, digits: str) -> None:
    pale = colours[..., :3] @ [0.3, 0.59, 0.11] > 0.5
    for (row, column), number in np.ndenumerate(numbers):
        text = format(number, ".2g" if number < 0.001 else digits)
        if float(text) == 1:
            # Rounding must not promise that a pair is certain.
            text = f"1 - {others[row, column]:.1g}" if others[row, column] else "1"
        colour = INK if pale[row, column] else "white"
        ax.text(column, row, text, ha="center", va="center", size=FONT_SIZE, color=colour)
