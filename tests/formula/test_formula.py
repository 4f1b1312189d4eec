import copy
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from pysat.formula import CNF, WCNF, Atom, CNFPlus
from pysat.solvers import Solver

import pgcompile as pg


def test_defaults_follow_from_the_arguments():
    formula = pg.Formula([[1, -3], []], weights={5: 0.25})
    assert formula.clauses == [[1, -3], []]
    assert (formula.num_vars, formula.shown) == (5, (1, 2, 3, 4, 5))
    assert formula.weights == {5: 0.25, -5: 0.75}
    assert pg.Formula([]).num_vars == 0


def test_distributions_hide_the_other_variables():
    formula = pg.Formula([[-1, 4]], distributions=[[0.2, 0.3, 0.5]], weights={4: 0.5, 2: 0.25})
    assert formula.shown == (1, 2, 3)
    assert formula.weights == {}
    assert formula.distributions == [[0.2, 0.25, 0.5]]


def test_an_empty_shown_set_is_not_the_default():
    assert pg.Formula([[1, 2]], shown=[]).shown == ()


@pytest.mark.parametrize(
    "clauses",
    [((1, -2), (2, 3)), np.array([[1, -2], [2, 3]]), iter([iter([1, -2]), range(2, 4)])],
)
def test_any_iterables_of_integers_are_clauses(clauses):
    assert pg.Formula(clauses) == pg.Formula([[1, -2], [2, 3]])


def test_exact_weights_stay_exact():
    weights = pg.Formula([], weights={1: Fraction(1, 3), 2: Decimal("0.1")}).weights
    assert (weights[-1], weights[-2]) == (Fraction(2, 3), Fraction(9, 10))


@pytest.mark.parametrize(
    ("arguments", "kind", "cause"),
    [
        ({"clauses": [[1, 0]]}, ValueError, "0 is not a literal"),
        ({"clauses": [[2**40]]}, ValueError, str(2**40)),
        ({"clauses": [[-(2**70)]]}, ValueError, str(2**70)),
        ({"clauses": [[1.0]]}, TypeError, "1.0"),
        ({"clauses": [[True]]}, TypeError, "True"),
        ({"clauses": [1, 2]}, TypeError, "each clause"),
        ({"clauses": ["12"]}, TypeError, "each clause"),
        ({"clauses": [{1: False}]}, TypeError, "each clause"),
        ({"clauses": "formula.cnf"}, TypeError, "clauses"),
        ({"clauses": np.array(3)}, TypeError, "clauses"),
        ({"clauses": WCNF()}, TypeError, "MaxSAT"),
        ({"num_vars": 1}, ValueError, "literal 2"),
        ({"num_vars": -1}, ValueError, "num_vars"),
        ({"num_vars": 2**40}, ValueError, str(2**40)),
        ({"num_vars": 2.0}, TypeError, "num_vars"),
        ({"weights": [0.5]}, TypeError, "weights"),
        ({"weights": {1: "0.5"}}, TypeError, "literal 1"),
        ({"weights": {1: float("nan")}}, ValueError, "finite"),
        ({"weights": {1: 2}}, ValueError, "-1 needs a weight"),
        ({"shown": [-1]}, ValueError, "negative"),
        ({"shown": 1}, TypeError, "shown"),
        ({"distributions": [0.5, 0.5]}, TypeError, "each distribution"),
        ({"distributions": [[]]}, ValueError, "no values"),
        ({"distributions": [[1, 1, 1]], "num_vars": 2}, ValueError, "take 3"),
        ({"distributions": [[1, 1]], "weights": {-1: 0.5}}, ValueError, "weighs 1 when false"),
    ],
)
def test_bad_input_gets_our_error_with_its_cause(arguments, kind, cause):
    with pytest.raises(kind, match=cause) as caught:
        pg.Formula(**{"clauses": [[1, 2]], **arguments})
    assert isinstance(caught.value, pg.PGCompileError)


def test_a_formula_shares_nothing_with_its_caller():
    clauses, weights = [[1, 2]], {1: 0.5}
    formula = pg.Formula(clauses, weights=weights)
    for changed in clauses[0], weights, formula.clauses[0], formula.weights:
        changed.clear()
    assert formula == pg.Formula([[1, 2]], weights={1: 0.5})


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))])
def test_a_copy_is_equal_and_immutable(clone):
    formula = pg.Formula([[1, 4]], distributions=[[Fraction(1, 3), 2]], shown=[3], weights={3: 1})
    twin = clone(formula)
    assert (twin, hash(twin)) == (formula, hash(formula))
    assert twin != pg.Formula([[1, 4]], distributions=[[Fraction(1, 3), 2]], shown=[3])
    assert not twin._literals.flags.writeable


def test_a_pysat_cnf_keeps_its_unused_variables():
    cnf = CNF(from_clauses=[[1, -2]])
    cnf.nv = 5
    back = pg.Formula(cnf).to_pysat()
    assert (back.nv, back.clauses) == (5, [[1, -2]])


def test_cardinality_constraints_are_refused_rather_than_dropped():
    cnf = CNFPlus()
    cnf.append([[1, 2, 3], 1], is_atmost=True)
    with pytest.raises(pg.InvalidInput, match="cardinality"):
        pg.Formula(cnf)


@pytest.mark.parametrize("size", [1, 2, 5])
def test_a_distribution_goes_to_pysat_as_exactly_one(size):
    with Solver(bootstrap_with=pg.Formula([], distributions=[[1] * size]).to_pysat()) as solver:
        true = sorted([v for v in model if v > 0] for model in solver.enum_models())
    assert true == [[value] for value in range(1, size + 1)]


@pytest.mark.filterwarnings("error")
def test_a_directive_that_pysat_took_for_a_comment_gets_a_warning():
    cnf = CNF(from_string="c p show 1 0\np cnf 2 1\n1 2 0\n")
    with pytest.warns(UserWarning, match="read_dimacs"):
        assert pg.Formula(cnf).shown == (1, 2)
    assert pg.Formula(cnf, shown=[1]).shown == (1,)
    assert pg.Formula(CNF(from_string="c weights are absent\n1 2 0\n")).shown == (1, 2)


@pytest.mark.filterwarnings("error")
def test_a_multiplier_that_pysat_took_for_a_comment_gets_a_warning():
    with pytest.warns(UserWarning, match="MULTIPLY BY 16.*read_dimacs"):
        pg.Formula(CNF(from_string="1 0\nc MUST MULTIPLY BY 16 0\n"), shown=[1])
    assert pg.Formula(CNF(from_string="1 0\nc MUST MULTIPLY BY 1 0\n")).clauses == [[1]]


def test_a_pysat_connective_gets_a_warning_about_its_numbering():
    with pytest.warns(UserWarning, match="pysat Or may skip variables"):
        pg.Formula(Atom("x") | Atom("y"))


@pytest.mark.parametrize(
    "make",
    [
        lambda huge: pg.Formula([[huge]]),
        lambda huge: pg.Formula([huge]),
        lambda huge: pg.Formula([[[huge]]]),
        lambda huge: pg.Formula([], num_vars=huge),
        lambda huge: pg.Formula([], shown=[-huge]),
        lambda huge: pg.Formula([], weights={huge: 1}),
        lambda huge: pg.Formula([], weights={1: Fraction(huge, 3)}),
        lambda huge: pg.Formula([], weights={-1: huge}, distributions=[[1]]),
        lambda huge: pg.compile_formula([[1]]).model_count([huge]),
        lambda huge: pg.compile_expression([[huge]], 0.5),
        lambda huge: pg.compile_expression([[1]], huge),
    ],
)
def test_a_number_too_long_to_print_still_gets_our_error(make):
    with pytest.raises(pg.InvalidInput, match=r"16,610 bits|thousands of digits"):
        make(10**5000)


def test_a_fraction_of_numpy_integers_cannot_overflow():
    weight = pg.Formula([], weights={1: Fraction(np.int64(1), np.int64(3))}).weights[1]
    assert weight**50 == Fraction(1, 3**50)


@pytest.mark.skipif(np.finfo(np.longdouble).minexp > -2000, reason="a long double is a double")
def test_a_long_double_beyond_floats_keeps_its_value():
    weights = pg.Formula([], weights={1: np.longdouble(2) ** -2000, -1: np.longdouble(0.5)}).weights
    assert weights == {1: Fraction(1, 2**2000), -1: 0.5}


def test_a_failure_chance_is_no_weight_of_a_literal():
    with pytest.raises(TypeError, match="weight of literal 1 must be a number"):
        pg.Formula([[1]], weights={1: pg.failing(1e-20)})
