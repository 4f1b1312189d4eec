"""A circuit and its formula as the entries of an archive. Reading trusts none of them."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from pgcompile._base.limits import Budget
from pgcompile.circuit.check.checker import check_safety
from pgcompile.circuit.contents import Contents
from pgcompile.circuit.io.archive import Archive
from pgcompile.circuit.leaves import Leaves
from pgcompile.circuit.nodes import FIRST_LEAF, Nodes
from pgcompile.errors import CheckFailed, FormatError
from pgcompile.formula.formula import Formula
from pgcompile.formula.weights import MAX_VARIABLES, Weight, WeightArray, weight_array


def circuit_entries(contents: Contents) -> dict[str, Any]:
    leaves, nodes, *roots, formula = contents
    entries = {
        "kind": "circuit",
        "roots": [int(root) for root in roots if root is not None],
        "leaves.num_vars": int(leaves.num_vars),
        "leaves.distribution_vars": int(leaves.distribution_vars),
        "leaves.literals": leaves.literals.astype(np.int32),
        "leaves.choice_start": leaves.choice_start.astype(np.int64),
        "leaves.weights": _packed(leaves.weights),
        "nodes.start": nodes.start,
        "nodes.left": nodes.left,
        "nodes.right": nodes.right,
        "nodes.blocks": nodes.blocks,
    }
    if formula is not None:
        entries |= {
            "formula.num_vars": int(formula.num_vars),
            "formula.literals": formula._literals.astype(np.int32),
            "formula.clause_start": formula._clause_start.astype(np.int64),
            "formula.distribution_start": formula._distribution_start.astype(np.int64),
            "formula.distribution_weights": _packed(formula._distribution_weights),
            "formula.booleans": formula._booleans.astype(np.int32),
            "formula.weighted": np.array(list(formula._weights), np.int32),
            "formula.weights": _packed(weight_array(list(formula._weights.values()))),
        }
    return entries


def read_contents(archive: Archive) -> Contents:
    leaves = Leaves(
        archive.array("leaves.literals", np.int32),
        archive.array("leaves.choice_start", np.int64),
        _weights(archive, "leaves.weights"),
        archive.value("leaves.num_vars", int),
        archive.value("leaves.distribution_vars", int),
    )
    require(0 <= leaves.distribution_vars <= leaves.num_vars <= MAX_VARIABLES, "the variables")
    require(_are_literals(leaves.literals, leaves.num_vars), "the leaves")
    start, left, right, blocks = (
        archive.array(f"nodes.{name}", np.uint32) for name in ("start", "left", "right", "blocks")
    )
    require(len(blocks) % 2 == 0, "the blocks")
    nodes = Nodes(FIRST_LEAF + len(leaves), start, left, right, blocks.reshape(-1, 2))
    roots = archive.value("roots", list)
    require(len(roots) in (1, 2) and all(type(root) is int for root in roots), "the roots")
    try:
        with Budget() as budget:
            check_safety(leaves, nodes, roots, budget)
    except CheckFailed as error:
        raise FormatError(f"the circuit is malformed: {error}") from None
    formula = _read_formula(archive) if "formula.num_vars" in archive else None
    return Contents(leaves, nodes, roots[0], roots[1] if len(roots) == 2 else None, formula)


def require(holds: Any, subject: str) -> None:
    if not holds:
        raise FormatError(f"{subject} are malformed or do not fit the rest of the file")


def _read_formula(archive: Archive) -> Formula:
    num_vars = archive.value("formula.num_vars", int)
    literals, booleans, weighted = (
        archive.array(f"formula.{name}", np.int32) for name in ("literals", "booleans", "weighted")
    )
    clause_start = archive.array("formula.clause_start", np.int64)
    start = archive.array("formula.distribution_start", np.int64)
    values = _weights(archive, "formula.distribution_weights")
    weights = _weights(archive, "formula.weights")
    require(len(values) <= num_vars <= MAX_VARIABLES, "the formula's variables")
    require(_are_literals(literals, num_vars), "the formula's literals")
    require(_divides(clause_start, len(literals)), "the clauses")
    require(_divides(start, len(values)) and np.diff(start).all(), "the distributions")
    bounded = np.concatenate([[len(values)], booleans, [num_vars + 1]])
    require((np.diff(bounded) > 0).all(), "the shown variables")
    require(len(weighted) == len(weights) and np.isin(np.abs(weighted), booleans).all(), "weights")
    by_literal = dict(zip(weighted.tolist(), weights.tolist(), strict=True))
    return Formula._from_arrays(
        num_vars, literals, clause_start, start, values, booleans, by_literal
    )


def _are_literals(literals: Any, num_vars: int) -> bool:
    return bool(((literals != 0) & (literals >= -num_vars) & (literals <= num_vars)).all())


def _divides(start: Any, length: int) -> bool:
    ends = len(start) and start[0] == 0 and start[-1] == length
    return bool(ends and (start[1:] >= start[:-1]).all())


def _packed(weights: WeightArray) -> Any:
    """Floats as an array. Exact weights are in hexadecimal, for which Python has no digit limit."""
    if weights.dtype != object:
        return weights
    return [_packed_weight(weight) for weight in weights.tolist()]


def _packed_weight(weight: Weight) -> Any:
    if isinstance(weight, Fraction):
        return [hex(weight.numerator), hex(weight.denominator)]
    return hex(weight) if isinstance(weight, int) else weight


def _weights(archive: Archive, name: str) -> WeightArray:
    if archive.has_array(name):
        floats = archive.array(name, np.float64)
        require(np.isfinite(floats).all(), "the weights")
        return floats
    packed = archive.value(name, list)
    try:
        return np.array([_weight(item) for item in packed], dtype=object)
    except (ValueError, TypeError, ZeroDivisionError):
        raise FormatError("the weights are malformed") from None


def _weight(item: Any) -> Weight:
    if isinstance(item, list):
        numerator, denominator = item
        return Fraction(int(numerator, 16), int(denominator, 16))
    return item if isinstance(item, float) and math.isfinite(item) else int(item, 16)
