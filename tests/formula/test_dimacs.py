import gzip
import io
import subprocess
import sys
import warnings
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest
from brute_force import models, weighted_count
from hypothesis import given, settings
from hypothesis import strategies as st
from mutations import mutants
from pysat.formula import CNF
from reference import DATA, rows

import pgcompile as pg

pytestmark = pytest.mark.filterwarnings("error")


def read(text):
    return pg.read_dimacs(io.StringIO(text.replace(" / ", "\n")))


def written(formula):
    file = io.StringIO()
    pg.write_dimacs(formula, file)
    return file.getvalue()


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("p cnf 0 0", 1),
        ("p cnf 3 0", 8),
        ("p cnf 2 2 / 1 2 0 / 0", 0),
        ("p cnf 3 3 / 2 0 / -2 3 0 / -3 0", 0),
        ("p cnf 3 2 / 1 -1 0 / 2 2 0", 4),
        ("p cnf 4 2 / c p show 1 0 / c p show 2 / 3 0 / 1 4 0", 4),
        ("p cnf 4 2 / c p show 0 / 3 0 / 1 4 0", 1),
        ("c ind 1 2 0 / p cnf 4 2 / 3 0 / 1 4 0", 4),
        ("p pcnf 4 2 2 / vp 1 2 0 / 3 0 / 1 4 0", 4),
    ],
)
def test_small_files_have_their_known_counts(text, count):
    assert len(models(read(text))) == count


@pytest.mark.parametrize(
    "text",
    [
        "p cnf 3 2 / 1 -2 0 2 3 0",
        "p cnf 3 2 / 1 / c between / -2 / 0 2 / 3",
        "p cnf 3 2\r\n\t1\t-2  0 \r\n\r\n +2 3 0\r\n\x1a",
        "p cnf 3 2\r1 -2 0\r2 3 0",
        "c t mc / p  cnf 3 2 7 / p cnf 3 2 / 1 -2 0 / 2 3 0",
        "p cnf 3 2 / 1 -2 0 / 2 3 0 / % / 0 / ",
        "C Title / P CNF 3 2 / 1 -2 0 c why / # note / 2 3 0",
        "c ind is short for independent / c weights are in 2 files / p cnf 3 2 / 1 -2 0 / 2 3 0",
        "c p cnf 9 9 / c p learn 1 / comment / p cnf 3 2 / 1\xa0\u22122 0 / 2 3 0",
    ],
)
def test_layout_does_not_matter(text):
    assert read(text) == pg.Formula([[1, -2], [2, 3]])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp850"])
def test_the_encoding_of_a_comment_does_not_matter(encoding):
    content = gzip.compress("c Zürich\r\np cnf 2 1\r\n1 -2 0\r\n".encode(encoding))
    assert pg.read_dimacs(io.BytesIO(content)) == pg.Formula([[1, -2]])


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("p cnf 2 0 / c p weight 1 0.3 0", {1: 0.3, -1: 0.7}),
        ("p cnf 2 0 / C P WEIGHT -1 3E-1", {1: 0.7, -1: 0.3}),
        ("p cnf 2 0 / c p weight 1 0", {1: 0, -1: 1}),
        ("p cnf 2 0 / c p weight 1 0.999999999999 0", {1: 0.999999999999, -1: 1e-12}),
        ("p cnf 2 0 / c p weight 1 -2.5 0 / c p weight -1 0 0", {1: -2.5, -1: 0}),
        ("p cnf 2 0 / c p weight 1 1/3 0", {1: Fraction(1, 3), -1: Fraction(2, 3)}),
        (
            "p cnf 2 0 / c p weight 1 1e-400 0 / c p weight -1 1e400 0",
            {1: Fraction(1, 10**400), -1: 10**400},
        ),
        ("p cnf 2 0 / c p show 2 0 / c p weight 1 7 0", {}),
        ("p cnf 3 0 / w 1 0.25 / w 2 -1", {1: 0.25, -1: 0.75, 2: 1, -2: 1, 3: 0.5, -3: 0.5}),
        ("p wcnf 2 0 / w 1 0.25 0", {1: 0.25, -1: 1}),
        ("p cnf 2 0 / w 1 2 0 / w -1 3 0", {1: 2, -1: 3}),
        ("p cnf 2 0 / c weights 1 1.1 2 0", {1: 1, -1: 1.1, 2: 2, -2: 0}),
        ("p cnf 1 0 / c weights 1 1.1 0", {1: 1, -1: 1.1}),
    ],
)
def test_each_dialect_completes_weights_by_its_own_rule(text, weights):
    assert read(text).weights == weights


def test_whole_weights_are_exact_unless_another_is_a_float():
    assert type(read("p cnf 1 0 / c weights 2 1/3").weights[1]) is int
    assert type(read("p cnf 1 0 / c weights 2 0.3").weights[1]) is float


def test_a_last_zero_of_a_distribution_is_a_weight():
    formula = read("p cnf 6 1 / c p distribution 0.4 0.6 0 / c p distribution 1 2 / -1 6 0")
    assert formula.distributions == [[0.4, 0.6, 0], [1, 2]]
    assert formula.shown == (1, 2, 3, 4, 5)


def test_the_graph_example_is_read_despite_its_header():
    edges = [f"c p distribution 0.{p} 0.{10 - p}" for p in (4, 8, 5, 6, 7, 3)]
    arcs = "-13 -1 14 0 -13 -3 15 0 -14 -5 16 0 -15 -7 16 0 -15 -9 17 0 -16 -11 17 0 13 0 -17 0"
    with pytest.warns(UserWarning, match="line 1: the header says 19 clauses, but the file has 8"):
        formula = read(" / ".join(["p cnf 26 19", *edges, arcs]))
    assert weighted_count(formula) == pytest.approx(0.37904)


@pytest.mark.parametrize(
    ("text", "cause", "num_vars"),
    [
        ("p cnf 2 1 / 1 0 / 2 0", "1 clauses, but the file has 2", 2),
        ("p cnf 2 1 / c / 1 -3 0", "2 variables, but line 3 uses variable 3", 3),
        ("p cnf 1 0 / c p distribution 1 1", "the distributions take 2", 2),
        ("p wcnf 2 1 / 2 1 0", "MaxSAT", 2),
    ],
)
def test_a_wrong_header_is_a_warning_at_the_callers_line(text, cause, num_vars):
    with pytest.warns(UserWarning, match=cause) as caught:
        assert read(text).num_vars == num_vars
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no header"),
        ("1 2 0", "no header"),
        ("c / p cnf 2", "line 2: the header must read"),
        ("p dnf 2 1", "line 1: the header must read"),
        ("p cnf -2 1", "line 1: the header must read"),
        (f"p cnf {2**40} 1", f"line 1: .*{2**40}.* limit"),
        ("p cnf 2 1 / p cnf 3 1", "line 2: .* contradicts the one on line 1"),
        ("p cnf 2 1\r\n\r\n1 x 0", "line 3: 'x' is not a literal"),
        ("p cnf 2 1 / 1.5 0", "line 2: '1.5' is not a literal"),
        ("p cnf 2 1 / 1-2 0", "line 2: '1-2' is not a literal"),
        ("p cnf 2 1 / 1 - 2 0", "line 2: '-' is not a literal"),
        ("p cnf 2 1 / 1 -0", "line 2: '-0' is not a literal"),
        (f"p cnf 2 1 / {2**40} 0", f"line 2: '{2**40}' is out of range"),
        (f"p cnf 2 1 / {2**64 + 1} 0", "line 2: .* out of range"),
        ("p cnf 2 1 / e 1 0", "line 2: a quantifier line"),
        ("p cnf 2 1 / x1 2 0", "line 2: an XOR line"),
        ("p wcnf 2 1 9 / 9 1 2 0", "line 1: .*MaxSAT"),
        ("p cnf 2 1 / hello", "line 2: 'hello' starts no clause"),
        ("p cnf 2 0 / c p weight 1", "line 2: a weight line must read"),
        ("p cnf 2 0 / c p weight 1 0.5 0.5", "line 2: a weight line must read"),
        ("p cnf 2 0 / c p weight 0 0.5 0", "line 2: a weight line must read"),
        ("p cnf 2 0 / c p weight 1 nan 0", "line 2: 'nan' is not a weight"),
        ("p cnf 2 0 / c p weight 1 0.1_0 0", "line 2: '0.1_0' is not a weight"),
        ("p cnf 2 0 / c p weight 1 1/0 0", "line 2: .* divides by zero"),
        ("p cnf 2 0 / c p weight 1 1e-999999999 0", "line 2: .* out of range"),
        ("p cnf 2 0 / c p weight 1 2 0", "line 2: .* negation needs a weight"),
        ("p cnf 2 0 / c p weight 1 0.5 / c p weight 1 0.4", "line 3: .* on line 2"),
        ("p cnf 2 0 / w 1 0.5 / c p weight 2 0.4", "line 2: .* use one kind"),
        ("p cnf 2 0 / w 1 2", "line 2: .* use -1"),
        ("p cnf 3000000 0 / w 1 0.5", "line 1: .* at most"),
        ("p cnf 2 0 / c weights 1 2 3", "line 2: 2 variables need 4 weights, not 3"),
        ("p cnf 2 0 / c weights 0,5 0,5 1 1", "line 2: '0,5' is not a weight"),
        ("p cnf 2 0 / c p show 1 -2 0", "line 2: only variables"),
        ("p cnf 2 0 / c p show a", "line 2: 'a' is not a variable"),
        ("p cnf 2 0 / c p distribution", "line 2: .* at least one weight"),
        ("p cnf 2 0 / c p distribution 1 1 / c p weight -1 2", "line 3: .* weighs 1 when false"),
    ],
)
def test_a_malformed_file_gets_its_line_and_cause(text, message):
    with pytest.raises(pg.FormatError, match=message):
        read(text)


WEIGHTS = st.one_of(st.floats(allow_nan=False, allow_infinity=False), st.fractions(), st.integers())


@st.composite
def formulas(draw):
    distributions = draw(st.lists(st.lists(WEIGHTS, min_size=1, max_size=3), max_size=2))
    taken = sum(map(len, distributions))
    literals = st.integers(-taken - 4, taken + 4).filter(bool)
    weighted = draw(st.sets(st.integers(taken + 1, taken + 4)))
    return pg.Formula(
        draw(st.lists(st.lists(literals, max_size=4), max_size=5)),
        num_vars=taken + 5,
        weights={sign * v: draw(WEIGHTS) for v in weighted for sign in (1, -1)},
        shown=draw(st.none() | st.sets(literals.map(abs))),
        distributions=distributions,
    )


@settings(max_examples=150)
@given(formulas())
def test_a_written_formula_reads_back_equal(formula):
    assert read(written(formula)) == formula


@pytest.mark.parametrize(
    "weight", [5e-324, 1e-300, 1e300, Fraction(1, 10**5000), 10**5000], ids=range(5)
)
def test_extreme_weights_are_written_without_exponent_or_loss(weight):
    formula = pg.Formula([], weights={1: weight, -1: weight})
    assert "e" not in written(formula).replace("weight", "")
    assert read(written(formula)) == formula


def test_pysat_reads_a_long_file_that_we_wrote(tmp_path):
    clauses = [[v, -v - 1] for v in range(1, 70_000)]
    pg.write_dimacs(CNF(from_clauses=clauses), tmp_path / "chain.cnf.gz")
    assert CNF(from_file=str(tmp_path / "chain.cnf.gz")).clauses == clauses


@pytest.mark.parametrize("row", rows("cnf"))
def test_real_files_give_the_numbers_of_their_clause_lines(row):
    path = DATA / "cnf" / row["file"]
    lines = [line.split() for line in path.read_text().splitlines()]
    numbers = [int(word) for words in lines if words and words[0][-1].isdigit() for word in words]
    with warnings.catch_warnings(action="ignore"):
        formula = pg.read_dimacs(path)
    assert [number for clause in formula.clauses for number in (*clause, 0)] == numbers
    assert bool(formula.weights) == (row["weighted_count"] != "-")
    assert read(written(formula)) == formula


@pytest.mark.parametrize(
    "seed",
    [
        b"p cnf 4 2\nc p show 1 2 0\nc p weight 1 1/3 0\nc p weight -2 2e-1 0\n1 -2 0\n3 4 0\n",
        b"p cnf 5 1\nc p distribution 0.4 0.6\nc p distribution 1 0\n-1 -3 5 0\n%\n0\n",
        b"p wcnf 2 1\nw 1 0.5 0\nw -1 2 0\nvp 1 0\n1 2 0\n",
        b"p cnf 2 1\nc weights 1 2 3 4\nc ind 1 0\n1 2",
        gzip.compress(b"p cnf 2 1\nw 1 0.5\nw 2 -1\n1 2 0\n", mtime=0),
    ],
    ids=["competition", "distributions", "2020", "minic2d", "compressed"],
)
def test_damaged_files_end_in_a_valid_formula_or_our_error(seed):
    refused = 0
    for content in mutants(seed, 1500):
        try:
            with warnings.catch_warnings(action="ignore"):
                formula = pg.read_dimacs(io.BytesIO(content))
        except pg.FormatError:
            refused += 1
            continue
        if formula.num_vars < 1000:
            parts = "num_vars", "weights", "shown", "distributions"
            checked = pg.Formula(
                formula.clauses, **{part: getattr(formula, part) for part in parts}
            )
            assert checked == formula == read(written(formula))
    assert 0 < refused < 1500


def test_reading_a_formula_imports_no_slow_library():
    script = "import sys, pgcompile; pgcompile.read_dimacs; print(*sys.modules)"
    loaded = subprocess.check_output(
        [sys.executable, "-c", script], cwd=Path(pg.__file__).parents[1]
    )
    assert {b"networkx", b"scipy", b"pysat"}.isdisjoint(loaded.split())


@pytest.mark.parametrize("line", ["weights 1 0.3 0", "shown 1 0", "distributon 0.5 0.5"])
def test_a_misspelled_directive_is_refused_rather_than_skipped(line):
    with pytest.raises(pg.FormatError, match=r"line 2: .* is no directive"):
        read(f"p cnf 2 1 / c p {line} / 1 2 0")


@pytest.mark.parametrize("line", ["learn 1 2", "optshow 1 0", "shows nothing"])
def test_the_directives_of_other_tools_are_comments(line):
    assert read(f"p cnf 2 1 / c p {line} / 1 2 0") == pg.Formula([[1, 2]])


@pytest.mark.parametrize(
    ("word", "factor"),
    [
        ("1", 1),
        ("1 0", 1),
        ("1024 0", 1024),
        ("2**0", 1),
        ("2**70", 2**70),
        ("8.0", 8),
        ("0 0", 0),
        ("16 0 c from Arjun", 16),
        (f"{3**200 * 8} 0", 3**200 * 8),
        *((str(n), n) for n in range(2, 20)),
    ],
)
def test_arjuns_multiplier_is_part_of_the_count(word, factor):
    formula = read(f"p cnf 3 1 / 1 2 3 0 / c p show 1 2 0 / c MUST MULTIPLY BY {word}")
    circuit = pg.compile_formula(formula)
    assert circuit.model_count() == circuit.weighted_count() == 4 * factor
    assert read(written(formula)) == formula


@pytest.mark.parametrize("word", ["3/8", "0.375", "-3", "4", "0"])
@pytest.mark.parametrize("line", ["c p weight 1 1/4 0", "w 1 0.25", "c p distribution 0.25 0.75"])
def test_any_multiplier_scales_a_weighted_count(line, word):
    text = f"p cnf 2 1 / {line} / 1 0"
    formula = read(f"c MUST MULTIPLY BY {word} 0 / {text}")
    assert weighted_count(formula) == weighted_count(read(text)) * Fraction(word)


@pytest.mark.parametrize("factor", [Fraction(3, 2), -3, 2 * 3**700])
def test_a_multiplier_that_a_model_count_lacks_gets_a_warning(factor):
    with pytest.warns(UserWarning, match="line 2: .* `model_count` ignores"):
        assert weighted_count(read(f"p cnf 1 0 / c MUST MULTIPLY BY {factor}")) == 2 * factor


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("1 + 2i 0", "line 2: a multiplier must read"),
        ("3**2", r"line 2: '3\*\*2' is not a multiplier"),
        (f"2**{2**26}", "line 2: the multiplier takes 67,108,864 more variables"),
        ("2 / c MUST MULTIPLY BY 4", "line 3: this multiplier contradicts the one on line 2"),
    ],
)
def test_a_multiplier_that_cannot_be_applied_is_refused(lines, message):
    with pytest.raises(pg.FormatError, match=message):
        read(f"p cnf 1 0 / c MUST MULTIPLY BY {lines}")


def test_a_sentence_is_no_multiplier():
    assert read("c must multiply by the number of colours / p cnf 1 0") == pg.Formula(
        [], num_vars=1
    )


def test_a_sentence_with_a_number_is_a_comment_with_a_warning():
    with pytest.warns(UserWarning, match="line 1: .* is a comment"):
        formula = read("c MUST MULTIPLY BY 2 because of symmetry / p cnf 1 0")
    assert formula == pg.Formula([], num_vars=1)


def test_the_weight_of_a_variable_that_arjun_found_to_be_defined_counts():
    text = "p cnf 3 2 / -1 2 0 / 1 -2 0 / c p show 1 0 / c p weight 2 3 0 / c p weight -2 5 0"
    assert weighted_count(read(text)) == 2
    assert weighted_count(read(text + " / c p optshow 1 2 0")) == 8
    listed = "p cnf 2 2 / -1 2 0 / 1 -2 0 / c p show 1 0 / c weights 1 1 3 5 / c p optshow 2 0"
    assert weighted_count(read(listed)) == 8


@pytest.mark.parametrize("line", ["{} 0", "-{} 0", "c p weight {} 1 0", "c p show {} 0"])
@pytest.mark.parametrize("variable", [2**26 + 1, 2**31 - 1, 2**31, 2**32 + 1, 2**64 + 1])
def test_a_variable_beyond_the_last_is_refused_and_never_wraps(line, variable):
    with pytest.raises(pg.FormatError, match=f"line 2: .*{variable}"):
        read("p cnf 1 1 / " + line.format(variable))


def test_the_last_variable_is_read_and_written():
    formula = read(f"p cnf {2**26} 1 / c p show {2**26} 0 / -{2**26} 0")
    assert (formula.clauses, formula.shown) == ([[-(2**26)]], (2**26,))
    assert read(written(formula)) == formula


@pytest.mark.parametrize(
    "given",
    [
        {"weights": {1: 1.0, -1: 1e-20}},
        {"weights": {-1: 1e-20}},
        {"weights": {1: 1 - Fraction(1, 10**20)}},
        {"weights": {1: Decimal("0.99999999999999999999")}},
        {"weights": {1: Decimal("0.99999999999999999999"), 2: 0.5}},
        {"distributions": [[1.0, 1e-20]]},
    ],
)
def test_a_tiny_weight_beside_one_keeps_its_digits_through_a_file(given):
    copy = read(written(pg.Formula([[-1]], **given)))
    count = pg.compile_formula(copy).weighted_count()
    assert float(count) == pytest.approx(1e-20, rel=1e-12, abs=0)


def test_a_lone_weight_near_one_in_a_file_leaves_its_digits_to_the_negation():
    formula = read("p cnf 1 1 / c p weight 1 0.99999999999999999999 0 / -1 0")
    assert formula.weights[-1] == pytest.approx(1e-20, rel=1e-12, abs=0)
