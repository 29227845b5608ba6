"""Sheets and calls that would otherwise give plausible wrong numbers, or a traceback."""

import io

import pytest
from numpy.testing import assert_allclose

import jaxsurf as js

PAIR = ["ethanol", "water"]
FIRST = "x(ethanol),T/K,sigma (mN/m)\n0.1,298.15,36.6\n0.5,298.15,25\n"
RUNS = "x1,T/K,σ 1 (mN/m),σ 2 (mN/m)\n0.1,298.1,36.6,36.7\n0.5,298.2,25.0,25.1\n"


def test_repeated_runs_are_not_taken_for_pure_values(parse):
    with pytest.raises(js.FileError, match=r"changes from row 2 to row 3.*--column 'σ 1 \(mN/m\)=sigma'"):
        parse(RUNS, components=PAIR)
    table = parse(RUNS, components=PAIR, columns={"σ 1 (mN/m)": "sigma", "σ 2 (mN/m)": "ignore"})
    assert_allclose(table.sigma, [0.0366, 0.025])


def test_pure_values_may_change_with_the_temperature_or_where_they_are_declared(parse):
    table = parse("x1,T/K,σ1 (mN/m)\n0.1,298,22\n0.5,298,22\n0.5,308,21\n", components=PAIR)
    assert_allclose(table.pure_sigma[:, 0], [0.022, 0.022, 0.021])
    declared = parse(RUNS, components=PAIR, columns={"#3": "sigma1", "#4": "sigma2"})
    standard = parse(RUNS.replace("σ 1 (mN/m),σ 2 (mN/m)", "sigma1_mN_per_m,sigma2_mN_per_m"), components=PAIR)
    for table in (declared, standard):
        assert_allclose(table.pure_sigma, [[0.0366, 0.0367], [0.025, 0.0251]])


@pytest.mark.parametrize(
    "content",
    [
        FIRST + "x(methanol),T/K,sigma (mN/m)\n0.1,298.15,50\n",
        FIRST + "w(ethanol),T/K,sigma (mN/m)\n0.1,298.15,47\n",
        "x1,298.15,308.15\n0.1,36.6,35.6\n0.5,25,24\nx1,318.15,328.15\n0.1,34.6,33.6\n",
    ],
)
def test_a_second_table_is_never_read_under_the_first_header(parse, content):
    with pytest.raises(js.FileError, match=r"row 4 .* starts another table"):
        parse(content, components=PAIR, skip_bad_rows=True)


def test_the_title_of_a_second_table_is_called_that(parse):
    with pytest.raises(js.FileError, match="row 4: 'With methanol' is the title of another table"):
        parse(f"{FIRST}With methanol\n{FIRST}", components=PAIR)


def test_a_dirty_cell_is_still_only_a_bad_row(parse):
    content = FIRST + "about 10 %,298.15,36\nx,298.15,36\n0.7,298.15,23\n"
    assert_allclose(parse(content, components=PAIR, skip_bad_rows=True).fractions[:, 0], [0.1, 0.5, 0.7])


def test_an_average_is_not_a_measurement(parse):
    content = "sample,x1,T/K,sigma (mN/m)\n{},0.1,298,36.6\n{},0.5,298,25\n{},0.3,298,30.8\n"
    with pytest.raises(js.FileError, match=r"row 4: it is a summary \('Average:'\)"):
        parse(content.format("A", "B", "Average:"), components=PAIR)
    assert len(parse(content.format("mean", "mean", "mean"), components=PAIR)) == 3


def test_the_advice_for_a_column_keeps_its_basis(parse):
    with pytest.raises(js.FileError, match="--column 'wt% ethanol=w1'"):
        parse("wt% ethanol,T/K\n10,298\n", components=["methanol", "water"])


def test_wrong_kinds_of_argument(parse):
    with pytest.raises(js.InputError, match="list of names"):
        parse(FIRST, components=2)
    with pytest.raises(js.InputError, match="maps headers"):
        parse(FIRST, columns=["x1"])
    with pytest.raises(js.FileError, match="--params"):
        parse('{\n "format_version": 1}')
    with pytest.raises(js.FileError, match="'rb'"):
        js.read(io.TextIOWrapper(io.BytesIO(b"PK\x03\x04\x9a"), encoding="utf-8"))
