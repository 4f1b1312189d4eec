"""The picture of the reliability of every pair."""

from collections.abc import Sequence
from math import ceil
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from pgcompile._base.arrays import Floats
from pgcompile.errors import InvalidInput, WrongType
from pgcompile.network.network import Network
from pgcompile.plot.scales import reliability_scale
from pgcompile.plot.style import AS_TEXT, INK, axes, size_in_points, text_of
from pgcompile.system.inputs.amounts import as_array
from pgcompile.system.inputs.weights import WORKS, weights_of

FONT_SIZE = 7
# A cell of this many points holds its number.
CELL_FOR_A_NUMBER = 34, 12


def matrix(
    network: Network,
    matrix: Any = None,
    *,
    log: bool = False,
    cmap: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the reliability of each pair, with a row for each source and weak pairs dark.

    A pair that is never connected is grey. Large cells show their numbers. Where the labels would
    overlap, only some are shown. The time is linear in the pairs, once the matrix is computed.

    Parameters
    ----------
    network : Network
    matrix : array of shape (sources, targets), optional
        The default is `network.reliability_matrix()`.
    log : bool
        Colour by one minus the reliability on a logarithmic scale, which counts the nines.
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
    chances = _checked(network.reliability_matrix() if matrix is None else matrix, sources, targets)
    column = {node: index for index, node in enumerate(targets)}
    itself = np.array([column.get(node, -1) for node in sources])
    scale, values = reliability_scale(
        chances, itself[:, None] != np.arange(len(targets)), log=log, cmap=cmap
    )
    width, height = (float(np.clip(1.2 + 0.55 * count, 2.2, 7.0)) for count in chances.shape[::-1])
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
    if np.all(np.array([width, height]) / chances.shape[::-1] >= CELL_FOR_A_NUMBER):
        _write_numbers(ax, 1 - chances if log else chances, scale.colours(values), log)
    return ax


def _checked(given: Any, sources: Sequence[Any], targets: Sequence[Any]) -> Floats:
    array, shape = as_array(given, "matrix"), (len(sources), len(targets))
    if array.shape != shape:
        raise InvalidInput(f"matrix has shape {array.shape}, but the network's pairs have {shape}")
    if not array.size:
        raise InvalidInput("the network has no pairs to draw")
    if array.dtype.kind == "f" and array.min() >= 0 and array.max() <= 1:
        return array.astype(np.float64, copy=False)

    def describe(index: int) -> str:
        return f"the pair ({sources[index // shape[1]]!r}, {targets[index % shape[1]]!r})"

    return weights_of(array.ravel().tolist(), describe)[WORKS::2].reshape(shape)


def _ticks(nodes: Sequence[Any], room: float) -> tuple[range, list[str]]:
    chosen = range(0, len(nodes), ceil(len(nodes) * FONT_SIZE / room))
    return chosen, [text_of(nodes[index]) for index in chosen]


def _write_numbers(ax: Axes, numbers: Floats, colours: Floats, log: bool) -> None:
    light = colours[..., :3] @ [0.3, 0.59, 0.11] > 0.5
    for (row, column), number in np.ndenumerate(numbers):
        text = f"{number:.2g}" if log or number < 0.001 else f"{number:.4f}"
        if number > 0.99995:
            # Rounding must not promise that a pair is certain.
            text = "1" if number == 1 else ">0.9999"
        colour = INK if light[row, column] else "white"
        ax.text(column, row, text, ha="center", va="center", size=FONT_SIZE, color=colour)
