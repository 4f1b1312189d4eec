"""The worked example of Eubank, Nath, Ren and Adiga, and the places where the paper errs."""

import math
from fractions import Fraction

import lattices
import pytest
from lattices import EXAMPLE, by_class

import pgcompile as pg
from pgcompile._base.limits import Budget
from pgcompile.approximate.perturbative.problems.clauses import ClauseProblem
from pgcompile.approximate.perturbative.problems.problem import Side
from pgcompile.approximate.perturbative.sums.curves import HIGHEST_DEGREE, decompose
from pgcompile.approximate.perturbative.sums.truncation import Truncator
from pgcompile.logic.expression import checked_expression

BERNSTEIN = tuple(map(Fraction, ["0", "0", "1/21", "1/5", "18/35", "19/21", "1", "1"]))


def exact(values):
    return lattices.probability(lattices.holds(EXAMPLE), range(1, 8), values)


def curves_through(values, decomposition="polynomial"):
    return decompose(list(map(Fraction, values)), decomposition, Budget())


def heights(curves):
    t = curves.point
    return [
        sum(
            b * math.comb(len(c) - 1, k) * t**k * (1 - t) ** (len(c) - 1 - k)
            for k, b in enumerate(c)
        )
        for c in (curves.curves[kind] for kind in curves.kind)
    ]


def test_depth_one_fixes_all_eight_coefficients():
    expansion = pg.perturbative_expansion(EXAMPLE)
    assert expansion.bernstein == BERNSTEIN
    assert expansion.taylor == (0, 0, 1, 2, 0, None, None, None)
    assert expansion.dual_taylor == (1, 0, -2, None, None, None, None, None)


def test_full_depth_gives_both_taylor_series_and_all_sets():
    expansion = pg.perturbative_expansion(EXAMPLE, depth=None)
    assert expansion.taylor == (0, 0, 1, 2, 0, -3, 0, 1)
    assert expansion.dual_taylor == (1, 0, -2, -7, 20, -18, 7, -1)
    assert (len(expansion.struts), len(expansion.cuts)) == (3, 10)


def test_kappa_by_depth():
    kappas = [pg.perturbative_expansion(EXAMPLE, depth=depth).kappa for depth in range(1, 11)]
    assert [struts for struts, _ in kappas] == [4, 6] + [7] * 8
    assert [cuts for _, cuts in kappas] == [2, 4, 4, 5, 5, 5, 5, 6, 6, 7]
    assert pg.perturbative_expansion(EXAMPLE, depth=(2, 4)).kappa == (6, 5)


def test_a_withheld_coefficient_is_bounded_and_interpolated():
    expansion = pg.perturbative_expansion(EXAMPLE, max_order=3)
    assert expansion.bernstein == (*BERNSTEIN[:4], None, *BERNSTEIN[5:])
    lower, upper, linear = expansion.coefficients()
    assert (lower[4], upper[4], linear[4]) == (Fraction(1, 5), Fraction(19, 21), Fraction(58, 105))
    bounds, rest = expansion.bounds(0.5), (53 - 18) / 128
    assert (bounds.lower, bounds.estimate, bounds.upper) == pytest.approx(
        [rest + 35 / 128 * value for value in (1 / 5, 58 / 105, 19 / 21)], rel=1e-14
    )


@pytest.mark.parametrize(
    ("interpolation", "expected"),
    [("logarithmic", math.sqrt(1 / 5 * 19 / 21)), ("structureless", 1 - (1 - 4 / 35) ** 7)],
)
def test_the_other_interpolants_follow_their_formulas(interpolation, expected):
    expansion = pg.perturbative_expansion(EXAMPLE, max_order=3)
    assert expansion.coefficients(interpolation=interpolation).estimate[4] == pytest.approx(
        expected
    )
    estimate = expansion.bounds(0.5, interpolation=interpolation).estimate
    assert estimate == pytest.approx(35 / 128 * (1 + expected))


def test_sampled_coefficients_move_the_estimate_and_not_the_bounds():
    expansion = pg.perturbative_expansion(EXAMPLE, depth=0)
    estimates = expansion.sample_coefficients([2, 3, 4, 5], samples=4000, seed=1)
    assert estimates == expansion.sample_coefficients([5, 4, 3, 2], samples=4000, seed=1)
    assert list(estimates.values()) == pytest.approx(BERNSTEIN[2:6], abs=0.03)
    plain, hybrid = expansion.bounds(0.5), expansion.bounds(0.5, estimates=estimates)
    assert (plain.lower, plain.upper) == (hybrid.lower, hybrid.upper)
    assert abs(hybrid.estimate - 53 / 128) < 0.02 < abs(plain.estimate - 53 / 128)


@pytest.mark.parametrize(
    ("classes", "expected"),
    [
        ((1 / 4, 3 / 8, 1 / 2), (0.213, 0.288, 0.413)),
        ((1 / 2, 3 / 8, 1 / 4), (0.097, 0.190, 0.343)),
        ((1 / 2, 5 / 8, 3 / 4), (0.434, 0.666, 0.878)),
    ],
)
def test_the_polynomial_decomposition(classes, expected):
    bounds = pg.perturbative_expansion(EXAMPLE).bounds(by_class(*classes))
    assert (bounds.lower, bounds.estimate, bounds.upper) == pytest.approx(expected, abs=5e-4)
    assert bounds.strict
    assert [curves.degree for curves in curves_through(by_class(*classes))] == [10]


def test_the_logarithmic_decomposition():
    values = by_class(*(1 - math.exp(-rate) for rate in (1 / 4, 3 / 8, 1 / 2)))
    bounds = pg.perturbative_expansion(EXAMPLE).bounds(values, decomposition="logarithmic")
    assert (bounds.lower, bounds.upper) == pytest.approx((0.162, 0.228), abs=5e-4)
    assert float(exact(values)) == pytest.approx(0.189594, abs=5e-7)
    truncator = Truncator(ClauseProblem(checked_expression(EXAMPLE)), (1, 1), (None, None))
    for curves in curves_through(values, "logarithmic"):
        sides = truncator.truncate({side: curves.orders(side) for side in Side}, Budget())
        kappas = [sides[side].kappa for side in Side]
        assert (curves.degree, kappas) == (22, [4, 22 - 13])


def test_rates_without_a_divisor_are_rounded_both_ways():
    values = [1 - math.exp(-rate) for rate in (1, math.sqrt(2), math.pi)]
    below, above = map(heights, curves_through(values, "logarithmic"))
    for low, value, high in zip(below, values, above, strict=True):
        assert value - 0.1 < low <= value <= high < value + 0.1


@pytest.mark.parametrize("x", [Fraction(1, 4), Fraction(617, 1000), Fraction(619, 1000)])
def test_the_derivative_along_two_zero_minus_one_changes_sign_at_0_618(x):
    slope = pg.perturbative_expansion(EXAMPLE, depth=3).sensitivity(by_class(2, 0, -1), x)
    expected = -2 * x * (x**3 - 2 * x + 1)
    assert slope.lower <= expected <= slope.upper <= math.nextafter(slope.lower, 1)
    assert (slope.estimate > 0) == (x > 0.618)


def test_inclusion_exclusion_keeps_unions_that_hold_others():
    expansion = pg.perturbative_expansion([[1, 2], [2, 3], [3, 4]], depth=3)
    assert expansion.taylor == (0, 0, 3, -2, 0)
    assert expansion.bounds(0.5).lower == expansion.bounds(0.5).upper == 1 / 2


def test_vertices_merge_by_their_clauses_and_not_their_events():
    graph, s, t, groups = pg.expression_graph([[1, 3, 4], [1, 5, 6], [2, 3, 5], [2, 4, 6]], 0.5)
    assert pg.reliability(graph, s, t, groups=groups) == 23 / 64


@pytest.mark.parametrize("n", range(1, 8))
def test_degree_2n_reaches_a_spread_of_one_minus_the_central_binomial(n):
    spread = 1 - Fraction(math.comb(2 * n, n), 4**n)
    for wanted, degree in [(spread, 2 * n), (spread + Fraction(1, 10**6), 2 * n + 2)]:
        values = [(1 - wanted) / 2, Fraction(1, 2), (1 + wanted) / 2]
        (curves,) = curves_through(values)
        assert [len(curves.curves[kind]) - 1 for kind in curves.kind] == [degree, 1, degree]
        assert heights(curves) == values


@pytest.mark.parametrize("values", [(0.05, 0.5, 0.95), (0.001, 0.3, 0.9999), (1e-300, 0.6, 0.7)])
def test_wide_spreads_get_short_rising_curves(values):
    fits = curves_through(values)
    for curve in (curve for curves in fits for curve in curves.curves):
        assert list(curve) == sorted(curve) and len(curve) <= HIGHEST_DEGREE + 1
    for low, value, high in zip(heights(fits[0]), values, heights(fits[-1]), strict=True):
        assert value - 1e-9 < low <= value <= high < value + 1e-9
    bounds = pg.perturbative_expansion(EXAMPLE).bounds(by_class(*values))
    assert 0 < bounds.lower <= exact(by_class(*values)) <= bounds.upper < 1


def test_a_midpoint_in_decimals_keeps_degree_one():
    assert [curves.degree for curves in curves_through([0.1, 0.2, 0.3])] == [5]
