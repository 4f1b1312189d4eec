"""A layout in which the distance between two nodes is near the number of edges between them.

Pivot MDS (Brandes and Pich, 2006) gives a start, and a sparse stress model (Ortmann, Klimenta and
Brandes, 2016) refines it: a node keeps its distance from its near neighbours, and from a few pivots
that stand for the rest. Points are complex numbers.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from pgcompile._base.arrays import Floats, Offsets

Points: TypeAlias = NDArray[np.complex128]

# Pairs of a node and a pivot, and pairs of near nodes. They set the cost of a round.
MOST_PAIRS = 160_000
FEWEST_PIVOTS = 40
NEAR_HOPS = 4
MOST_LEAVES = 200
ROUNDS = 120
# The layout has settled when no node moves further than this, in lengths of an edge.
SETTLED = 2e-3
# How nearly the edges must run in two directions at a right angle, for a lattice.
SQUARE = 0.8
GAP = 1.0


def stress_layout(count: int, ends: Offsets) -> Points:
    """A point for each of `count` nodes. `ends` has a row for each edge."""
    if not count:
        return np.empty(0, complex)
    u, v = ends[ends[:, 0] != ends[:, 1]].T.astype(np.int32)
    arcs = np.r_[u, v], np.r_[v, u]
    adjacency = sparse.csr_array((np.ones(2 * len(u), bool), arcs), (count, count))
    _, piece_of = connected_components(adjacency, directed=False)
    order = np.argsort(piece_of, kind="stable")
    adjacency, stops = adjacency[order][:, order], np.cumsum(np.bincount(piece_of)).tolist()
    shapes: dict[tuple[bytes, bytes], Points] = {}
    pieces = []
    for start, stop in zip([0, *stops], stops, strict=False):
        # Small pieces repeat a few shapes many times.
        rows = adjacency.indptr[start : stop + 1]
        columns = adjacency.indices[rows[0] : rows[-1]] - start
        shape = (rows - rows[0]).tobytes(), columns.tobytes()
        if shape not in shapes:
            shapes[shape] = _piece_layout(adjacency[start:stop, start:stop])
        pieces.append(shapes[shape])
    points = np.empty(count, complex)
    points[order] = np.concatenate(_packed(pieces))
    return points


def _piece_layout(adjacency: Any) -> Points:
    count = adjacency.shape[0]
    if count <= 2:
        return np.arange(count, dtype=complex)
    pivots, hops = _pivots(adjacency, min(count, max(FEWEST_PIVOTS, MOST_PAIRS // count)))
    # Nodes with the same neighbours start at one point, and need noise to move apart.
    noise = np.random.default_rng(0).normal(0, 0.05, (count, 2)) @ [1, 1j]
    points = _majorized(_pivot_mds(pivots, hops) + noise, adjacency, pivots, hops)
    _circle_leaves(points, adjacency)
    points -= points.mean()
    # The long axis lies level, as do the rows of a lattice, with the first node on the left.
    points *= np.exp(-0.5j * np.angle((points**2).sum()))
    u, v = adjacency.nonzero()
    rows = np.exp(4j * np.angle(points[u] - points[v])).mean()
    if abs(rows) > SQUARE:
        points *= np.exp(-0.25j * np.angle(rows))
    return -points if points[0].real > 0 else points


def _pivots(adjacency: Any, wanted: int) -> tuple[Offsets, Floats]:
    """Nodes far from each other, and the hops from every node (row) to each (column)."""
    pivots, columns, nearest = [], [], np.full(adjacency.shape[0], np.inf)
    lengths = adjacency.astype(np.float64)
    for _ in range(wanted):
        pivots.append(int(nearest.argmax()))
        columns.append(dijkstra(lengths, indices=pivots[-1]))
        nearest = np.minimum(nearest, columns[-1])
    return np.array(pivots), np.column_stack(columns)


def _pivot_mds(pivots: Offsets, hops: Floats) -> Points:
    centred = hops**2 - (hops**2).mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    _, vectors = np.linalg.eigh(centred.T @ centred)
    points = centred @ vectors[:, -1] + 1j * (centred @ vectors[:, -2])
    return points * hops.sum() / np.abs(points[:, None] - points[pivots]).sum()


def _near_hops(adjacency: Any) -> tuple[Any, int]:
    """The hops between near nodes as a sparse matrix, and the most hops that it covers."""
    one_hop = adjacency + sparse.eye_array(adjacency.shape[0], dtype=bool, format="csr")
    within, closeness, radius = one_hop, one_hop.astype(np.int8), 1
    while radius < NEAR_HOPS and np.diff(one_hop.indptr)[within.indices].sum() < 4 * MOST_PAIRS:
        within, radius = within @ one_hop, radius + 1
        closeness = closeness + within.astype(np.int8)
    near = sparse.triu(closeness, 1).tocoo()
    near.data = radius + 1.0 - near.data
    return (near + near.T).tocoo(), radius


def _majorized(points: Points, adjacency: Any, pivots: Offsets, hops: Floats) -> Points:
    """Move each node to the weighted mean of the places that its distances to others imply."""
    near, radius = _near_hops(adjacency)
    share = np.bincount(hops.argmin(axis=1), minlength=len(pivots))
    # A pivot stands for itself and for the nearer half of the nodes that are closest to it.
    far = np.where(hops > radius, (share + 1) / 2 / np.maximum(hops, 1) ** 2, 0).astype(np.float32)
    far_push = far * hops.astype(np.float32)
    close = sparse.csr_array((near.data**-2, (near.row, near.col)), near.shape)
    total = far.sum(axis=1) + close.sum(axis=1)
    for _ in range(ROUNDS):
        anchors = points[pivots].astype(np.complex64)
        apart = points.astype(np.complex64)[:, None] - anchors
        wanted = (apart * (far_push / (np.abs(apart) + 1e-6))).sum(axis=1) + close @ points
        wanted += far @ anchors.real + 1j * (far @ anchors.imag)
        push = points[near.row] - points[near.col]
        push /= (np.abs(push) + 1e-6) * near.data
        wanted += np.bincount(near.row, push.real) + 1j * np.bincount(near.row, push.imag)
        earlier, points = points, wanted / total
        if np.abs(points - earlier).max() < SETTLED:
            break
    return points


def _circle_leaves(points: Points, adjacency: Any) -> None:
    """Set the leaves of a large hub on a circle. They are too many to keep apart pair by pair."""
    leaves = np.flatnonzero(np.diff(adjacency.indptr) == 1)
    hubs = adjacency.indices[adjacency.indptr[leaves]]
    for hub in np.flatnonzero(np.bincount(hubs) > MOST_LEAVES):
        fan = leaves[hubs == hub]
        points[fan] = points[hub] + np.exp(2j * np.pi * np.arange(len(fan)) / len(fan))


def _packed(pieces: list[Points]) -> list[Points]:
    """The pieces in rows from the top down, the tallest first."""
    boxes = np.array([(np.ptp(piece.real), np.ptp(piece.imag)) for piece in pieces]) + GAP
    limit = max(boxes[:, 0].max(), np.sqrt(boxes.prod(axis=1).sum()))
    placed, x, top, bottom = list(pieces), 0.0, 0.0, 0.0
    for index in np.argsort(-boxes[:, 1], kind="stable"):
        piece, (width, height) = pieces[index], boxes[index]
        if x + width > limit:
            x, top = 0.0, bottom
        placed[index] = piece + complex(x - piece.real.min(), top - piece.imag.max())
        x, bottom = x + width, min(bottom, top - height)
    return placed
