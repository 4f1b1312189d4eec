"""Tables with a failure rate and a repair time."""

import io
import re

import networkx as nx
import pytest

import pgcompile as pg

pytestmark = pytest.mark.filterwarnings("error")

# Two lines in series: 0.5 failures a year of 10 hours, and 0.2 of 8 hours.
SERIES = pytest.approx(8760 / 8765 * 8760 / 8761.6, rel=1e-13)
RATES = {
    "failure rate|failures per year|lambda|\u03bb (f/yr)|Perm OutRate|outage_rate [1/a]"
    "|Failure Rate (yr\u207b\u00b9)|outage frequency (occ/yr)|failure rate p.a.|faults/year"
    "|forced outage rate per year|failure rate, \u03bb (failures/year)": (0.5, 0.2),
    "failure rate (1/h)|lambda_per_hour|failuresPerHour": (0.5 / 8760, 0.2 / 8760),
    "FIT|failure rate (FIT)": (0.5e9 / 8760, 0.2e9 / 8760),
    "MTBF|MTTF (h)|mean time between failures (hours)": (17520, 43800),
}
TIMES = {
    "MTTR|repair time|Repair Time (h)|Duration|outage duration [hrs]|r (h)|repair_hours"
    "|mean time to repair|Repair times in hours": (10, 8),
    "MTTR (min)|repair_minutes": (600, 480),
    "repair time (days)|mttr_d": (10 / 24, 8 / 24),
    "duration (s)": (36000, 28800),
    "repair rate (1/yr)|\u00b5 (per year)": (876, 1095),
}


def spellings(table):
    return [(name, cells) for names, cells in table.items() for name in names.split("|")]


def read(text, **options):
    return pg.read_graph(io.StringIO(text.replace(" / ", "\n")), **options)


def series(rate, rates, time, times, **options):
    text = f"from;to;{rate};{time} / a;b;{rates[0]};{times[0]} / b;c;{rates[1]};{times[1]}"
    return pg.reliability(read(text, **options), "a", "c")


@pytest.mark.parametrize(("name", "cells"), spellings(RATES))
def test_the_names_and_units_of_a_rate(name, cells):
    assert series(name, cells, "MTTR (h)", (10, 8)) == SERIES


@pytest.mark.parametrize(("name", "cells"), spellings(TIMES))
def test_the_names_and_units_of_a_repair_time(name, cells):
    assert series("failure rate", (0.5, 0.2), name, cells) == SERIES


def test_cells_may_have_units_and_decimal_commas():
    assert series("lambda", ("0,5/yr", "1/5"), "MTTR", ("600 min", "8h")) == SERIES
    assert series("MTBF (h)", ("17 520", "43 800"), "MTTR", ("10,000", "8,0")) == SERIES


def test_other_names_are_given_as_options_and_keep_their_units():
    options = {"failure_rate": "Rate [1/a]", "repair_time": "fixMinutes"}
    assert series("Rate [1/a]", (0.5, 0.2), "fixMinutes", (600, 480), **options) == SERIES
    graph = read("a,b,0.5,10 / b,c,0.2,8", failure_rate=2, repair_time=3)
    assert pg.reliability(graph, "a", "c") == SERIES


def test_a_probability_comes_first_unless_the_rate_is_named():
    text = "u,v,p,lambda,MTTR / a,b,0.25,0.5,10"
    assert read(text).edges["a", "b"] == {"p": 0.25, "lambda": 0.5, "MTTR": 10}
    assert read(text, failure_rate="lambda").edges["a", "b"]["p"] == pytest.approx(8760 / 8765)
    assert "p" not in read("u,v,lambda,MTTR / a,b,0.5,10", probability=False).edges["a", "b"]


@pytest.mark.parametrize("text", ["u,v,duration / a,b,12", "u,v,lambda / a,b,1550"])
def test_a_travel_time_or_a_wavelength_is_a_plain_attribute(text):
    assert "p" not in read(text).edges["a", "b"]


@pytest.mark.parametrize("format", ["graphml", "gml", "json", "csv"])
def test_attributes_are_read_like_columns(format):
    graph, file = nx.Graph([("a", "b", {"failure_rate": 8.76e-17, "mttr": 1})]), io.StringIO()
    pg.write_graph(graph, file, format=format)
    found = pg.unreliability(read(file.getvalue()), "a", "b")
    assert found == pytest.approx(1e-20, rel=1e-13, abs=0)


@pytest.mark.parametrize(
    ("columns", "cells", "cause"),
    [
        ("failure rate", "0.5", "only with a repair time"),
        ("lambda", "0.5", "failure_rate='lambda'"),
        ("trip rate;MTTR", "0.5;10", "failure_rate='trip rate'"),
        ("failure rate (per km yr);MTTR", "0.5;10", "per length"),
        ("faults per 100 miles;MTTR", "0.5;10", "per length"),
        ("failure rate (per 100 years);MTTR", "0.5;10", "unit of 'failure rate"),
        ("failure rate (%);MTTR", "0.5;10", "unit of 'failure rate"),
        ("failure rate;MTTR", "5%;10", "row 2: the unit of '5%'"),
        ("failure rate;MTTR (shifts)", "0.5;10", "unit of 'MTTR (shifts)'"),
        ("failure rate;outage duration (h/yr)", "0.5;10", "unit of 'outage duration"),
        ("failure rate;MTBF;MTTR", "0.5;400;1", "failure_rate= to pick one"),
        ("MTBF;MTTR", "8.760;0,5", "two readings"),
        ("lambda;MTTR;rate unit", "0.5;1;1/h", "may state a unit"),
    ],
)
def test_a_doubtful_rate_is_an_error_and_never_advised_as_a_probability(columns, cells, cause):
    with pytest.raises(pg.FormatError, match=re.escape(cause)) as error:
        read(f"from;to;{columns} / a;b;{cells}")
    assert "failure=" not in str(error.value)


@pytest.mark.parametrize(
    ("columns", "cells", "cause"),
    [
        ("MTBF;MTTR (days)", "400;1", "each have a unit"),
        ("MTBF (years);MTTR", "2;1", "each have a unit"),
        ("MTBF;MTTR", "8,760;1", "two readings"),
        ("MTBF;MTTR", "0;1", "row 2: 0 gives no"),
        ("failure rate;MTTR", "-1;1", "from 0 up"),
        ("failure rate;MTTR", "1;1:30", "from 0 up"),
        ("failure rate;MTTR", "1;", "row 2: the repair time is missing"),
    ],
)
def test_doubtful_rates_stay_attributes_with_a_warning_unless_they_are_named(columns, cells, cause):
    text, names = f"from;to;{columns} / a;b;{cells}", columns.split(";")
    with pytest.warns(UserWarning, match=re.escape(cause)):
        assert read(text).edges["a", "b"] == read(text, probability=False).edges["a", "b"]
    with pytest.raises(pg.FormatError, match=re.escape(cause)):
        read(text, failure_rate=names[0], repair_time=names[1])


@pytest.mark.parametrize("format", ["graphml", "gml", "json", "csv"])
@pytest.mark.parametrize("data", [{"failure_rate": 2.5}, {"MTBF": 4000}, {"forced_outage_rate": 3}])
def test_a_rate_alone_is_a_plain_attribute(format, data):
    file = io.StringIO()
    pg.write_graph(nx.Graph([("a", "b", data)]), file, format=format)
    assert read(file.getvalue()).edges["a", "b"] == data


def test_ends_with_unusual_names_are_found_beside_rates():
    assert read("von,nach,lambda,MTTR / a,b,0.5,10").edges["a", "b"]["p"] == 8760 / 8765
    assert read("lambda,mu / a,b", header=True).edges["a", "b"] == {}


def test_a_forced_outage_rate_is_a_probability():
    text = "u,v,forced outage rate,MTTR / a,b,0.25,10"
    with pytest.raises(pg.FormatError, match="failure='forced outage rate'"):
        read(text)
    assert read(text, failure="forced outage rate").edges["a", "b"]["p"] == 0.75


def test_likely_slips_are_warnings():
    with pytest.warns(UserWarning, match="read as per year"):
        read("u,v,lambda,MTTR / a,b,2e-6,10")
    with pytest.warns(UserWarning, match="pass failure_rate="):
        read("u,v,failure rate,MTTR / a,b,0.5,10", failure="failure rate")


@pytest.mark.parametrize("twin", ["Plant.", "\uff30lant"])
def test_a_node_typed_in_two_ways_is_a_warning(twin):
    with pytest.warns(UserWarning, match="two different nodes"):
        read(f"u,v,lambda,MTTR / Plant,a,0.5,10 / {twin},b,0.2,8")


def test_a_unit_in_a_title_is_not_passed_over():
    with pytest.raises(pg.FormatError, match="may state a unit"):
        read("Faults per 100 km / u,v,lambda,MTTR / a,b,0.5,10")
    graph = read("Faults per year / u,v,lambda,MTTR,cost per km / a,b,0.5,10,7")
    assert graph.edges["a", "b"]["p"] == pytest.approx(8760 / 8765)
