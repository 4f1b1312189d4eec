"""The picture of reliability as a function of one probability for all components."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from pgcompile._base.arrays import Floats
from pgcompile._base.display import NEAR_ONE, is_near_one
from pgcompile.approximate.bounds import Bounds
from pgcompile.approximate.perturbative.expansion import Expansion
from pgcompile.approximate.sampling.estimate import Estimate
from pgcompile.errors import InvalidInput, WrongType
from pgcompile.plot.style import PALETTE, add_legend, axes, legend_text
from pgcompile.system.analyses.polynomial import Polynomial
from pgcompile.system.inputs.chances import failing
from pgcompile.system.inputs.rows import Rows, elementwise
from pgcompile.system.inputs.weights import FAILS, WORKS, as_probability, weights_of
from pgcompile.system.system import System

# Dense at both ends, where the curves of large systems turn. Short binary fractions keep an
# expansion's exact arithmetic quick.
USUAL_POINTS = np.round(4096 * np.sin(np.linspace(0, np.pi / 2, 97)) ** 2) / 4096
POINTS_NEAR_ONE = 1 - np.round(2**20 * np.geomspace(1, 1e-4, 65)) / 2**20
UNPROVED = "range, not proved"


class _Curve(NamedTuple):
    """An exact curve, or an estimate with the two edges of a band and the band's name."""

    middle: Floats
    band: tuple[Floats, Floats] | None = None
    kind: str = ""


def curve(
    system_or_expansion: Any,
    *,
    p: Any = None,
    unreliability: bool = False,
    log: bool | None = None,
    label: str | None = None,
    ax: Axes | None = None,
    **options: Any,
) -> Axes:
    """Draw the reliability against the probability p that each component works.

    An exact curve is a solid line. Bounds are a band, with the estimate as a dashed line. Curves
    on one `Axes` get different colours. The cost is one batch of about a hundred queries.

    Parameters
    ----------
    system_or_expansion : System, Polynomial, Expansion or mapping
        A mapping leads from values of p to results of `reliability_bounds` or
        `estimate_reliability`, made without `unreliability=True`.
    p : sequence of probabilities, optional
        Where to evaluate. The default covers 0 to 1, and with `log` the system's own values.
    unreliability : bool
        Draw the probability of failing instead.
    log : bool, optional
        Draw the unreliability against 1 - p on logarithmic axes. That is the default if `p`, or
        else the system's own probabilities, are near 1, and on axes that are logarithmic already.
    label : str, optional
        The curve's name in the legend.
    ax : matplotlib Axes, optional
    **options
        For an expansion, the keywords of `Expansion.bounds`, such as `interpolation`.

    Examples
    --------
    >>> import pgcompile as pg
    >>> from pgcompile import plot
    >>> clauses = [[1, 2, 3], [1, 4, 5], [6, 7]]
    >>> ax = plot.curve(pg.perturbative_expansion(clauses))
    >>> ax = plot.curve(pg.compile_expression(clauses, 0.5), label="exact", ax=ax)
    """
    subject = system_or_expansion
    if options and not isinstance(subject, Expansion):
        raise WrongType(f"{next(iter(options))}= is no option of curve, except for an expansion")
    if isinstance(subject, Mapping):
        if p is not None:
            raise InvalidInput("a mapping of bounds brings its own values of p")
        p = list(subject)
    own = subject.failures if isinstance(subject, System) else np.empty(0)
    chosen = log
    if log is None and isinstance(ax, Axes) and ax.lines:
        log = ax.get_xscale() == "log"
    elif log is None:
        risks = own if p is None else _points(p)[0][:, FAILS]
        log = bool(is_near_one(risks).any() and (p is None or risks.max() < 0.11))
    if p is None:
        # Logarithmic axes go down to a tenth of the system's least chance of failing.
        least = max(own[own > 0].min(initial=1.0) / 10, 1e-300)
        near_one = failing(np.geomspace(1, least, 97)) if least < NEAR_ONE else POINTS_NEAR_ONE
        p = near_one if log else USUAL_POINTS
    points, order = _points(p)
    if isinstance(subject, Mapping):
        evaluate = partial(_band, [subject[p[at]] for at in order])
    else:
        evaluate = partial(_evaluated, subject, points, options)
    found = evaluate(fails := bool(unreliability or log))
    if not fails and found.middle.min() > 1 - NEAR_ONE:
        found = evaluate(fails := True)
    if log and not found.middle[points[:, FAILS] > 0].any():
        if chosen:
            raise InvalidInput("log=True has nothing to show: the system fails at no p below 1")
        log = False
    ax = axes(ax, (5.2, 3.8))
    x = points[:, FAILS if log else WORKS]
    _draw(ax, x, found, None if label is None else legend_text(label))
    ax.set_xlabel(f"probability that a component {'fails' if log else 'works'}")
    ax.set_ylabel("unreliability" if fails else "reliability")
    if log:
        ax.set(xscale="log", yscale="log")
    ax.grid(color="#E6E6E6", linewidth=0.6)
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _points(p: Any) -> tuple[Floats, list[int]]:
    """The two weights of each value in ascending order, and where each was."""
    given = elementwise(p, "p")
    if given.ndim != 1 or not given.size:
        raise InvalidInput(f"p must be a sequence of one or more probabilities, not {p!r}")
    points = weights_of(given.tolist(), lambda _: "every component").reshape(-1, 2)
    order = np.lexsort((-points[:, FAILS], points[:, WORKS]))
    return points[order], order.tolist()


def _evaluated(subject: Any, points: Floats, options: dict[str, Any], fails: bool) -> _Curve:
    p = [as_probability(*pair) for pair in points.tolist()]
    if isinstance(subject, Polynomial):
        return _Curve(subject.unreliability(p) if fails else subject(p))
    if isinstance(subject, Expansion):
        batch = np.array([[value] * len(subject.components) for value in p], object)
        return _band(subject.bounds(batch, unreliability=fails, **options), complement=False)
    if not isinstance(subject, System):
        raise WrongType(
            "expected a System (such as network.between(s, t)), its polynomial, an expansion or a "
            f"mapping of bounds, not {type(subject).__name__}"
        )
    rows = Rows(np.tile(points, len(subject.components)))
    return _Curve(subject.unreliability(rows) if fails else subject.reliability(rows))


def _band(results: Sequence[Any], complement: bool) -> _Curve:
    rows, kinds = [], set()
    for each in results:
        if isinstance(each, Estimate):
            rows.append((each.estimate, *each.interval))
            kinds.add(f"{100 * each.confidence:g}% interval")
        elif isinstance(each, Bounds):
            rows.append((each.estimate, each.lower, each.upper))
            kinds.add("bounds" if each.strict else UNPROVED)
        else:
            calls = "reliability_bounds or estimate_reliability"
            raise WrongType(f"expected a result of {calls}, not {each!r}")
    middle, lower, upper = 1 - np.array(rows).T if complement else np.array(rows).T
    return _Curve(middle, (lower, upper), kinds.pop() if len(kinds) == 1 else UNPROVED)


def _draw(ax: Axes, x: Floats, found: _Curve, label: str | None) -> None:
    colour = PALETTE[len(ax.lines) % len(PALETTE)]
    # A few points are not a curve: show where the values are known.
    style: dict[str, Any] = {"color": colour, "marker": "o" if len(x) < 25 else "", "markersize": 3}
    if found.band is None:
        ax.plot(x, found.middle, label=label, **style)
    else:
        prefix = "" if label is None else f"{label}: "
        ax.fill_between(x, *found.band, color=colour, alpha=0.22, lw=0.6, label=prefix + found.kind)
        ax.plot(x, found.middle, linestyle="--", linewidth=1.2, label=prefix + "estimate", **style)
    if found.band is not None or label is not None:
        add_legend(ax)
