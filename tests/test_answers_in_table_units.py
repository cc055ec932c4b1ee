"""The answers that the command and ``sv.analyse`` give."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import simpson

import splineviz as sv
from engine.diagnostics.confusion import stratified_folds
from splineviz.analysis.answers.answers import Answers
from splineviz.analysis.answers.in_words import coefficient_rows, curve_rows
from splineviz.cli.fit import run_fit
from tests.models import TABLE

CASES = Path(__file__).parent / "cases"
CHICKS, ASSAY = CASES / "chicks.csv", CASES / "assay.csv"


def printed(capsys, *arguments):
    run_fit(list(map(str, arguments)))
    return capsys.readouterr().out


def test_each_chick_has_a_row_and_one_agrees_with_mgcv():
    table = sv.analyse(CHICKS, "Time", "weight", by="Chick", answers=True).table.set_index("series")
    assert (len(table), table["steepest_slope"].count()) == (50, 49)
    # These are from gam(weight ~ s(Time, bs = "cr", k = 12)), with a knot at each time.
    mgcv = {"steepest_slope": 16.26218, "steepest_x": 7.212, "area": 2992.967, "last_slope": 0.53610}
    assert table.loc["43", list(mgcv)].tolist() == pytest.approx(list(mgcv.values()), rel=5e-4)
    assert table.loc["43", "area_error"] == pytest.approx(16.44, rel=0.01)


@pytest.mark.parametrize("noise", [["outliers", "changing"], ["outliers"]])
def test_the_spectrum_has_its_four_peaks(noise):
    result = sv.analyse(CASES / "spectrum.csv", "Raman shift (cm-1)", "Counts", noise=noise, area=(500, 540))
    answers = result.summary["answers"]
    assert [peak["x"] for peak in answers["peaks"]] == pytest.approx([520.7, 1582, 1001, 1350], abs=2)
    assert answers["area"]["value"] == pytest.approx(71_700, rel=0.015)


def test_a_file_of_readings_keeps_its_columns_and_every_row(tmp_path, capsys):
    readings, out = tmp_path / "readings.csv", tmp_path / "out.csv"
    readings.write_text("sample,density\na,0.3\nb,0.8\nc,1.5\nd,\ne,9\nf,0.03\n")
    flags = ["--x", "conc", "--y", "density", "--transform-x", "log", "--solve-file", readings]
    answers = json.loads(printed(capsys, ASSAY, *flags, "--solutions", out, "--json"))["answers"]
    table = pd.read_csv(out)
    assert table["sample"].tolist() == list("abcdef")
    for row, logistic in zip(table[:3].itertuples(), [0.59, 2.2, 8.0], strict=True):
        assert row.lower < logistic < row.upper < 1.4 * row.lower
    assert [remark[:11] for remark in table["remark"][3:]] == ["the reading", "no solution", "the interva"]
    assert [each["y"] for each in answers["unsolved"]] == [None, 9]
    assert answers["solutions"][-1]["lower"] is None
    assert "for one new reading" in printed(capsys, ASSAY, *flags)


def test_readings_go_to_their_own_series():
    readings = pd.DataFrame({"Diet": [1, 3, 3, 7], "weight": [100, 100, 200, 100]})
    result = sv.analyse(CHICKS, "Time", "weight", by="Diet", solve_file=readings)
    assert result.solutions["series"].tolist() == ["1", "3", "3"]
    assert "rows_left_out" in [note.code for note in result.notes]


@pytest.mark.parametrize("transform_y", [None, "log", "sqrt"])
@pytest.mark.parametrize("transform_x", [None, "log"])
def test_answers_are_in_the_tables_units_on_any_scale(transform_x, transform_y):
    x = np.linspace(1, 20, 120)
    table = pd.DataFrame(
        {
            "x": x,
            "y": (5 + 20 * np.exp(-((x - 8) ** 2) / 8)) * np.random.default_rng(0).lognormal(0, 0.02, 120),
        }
    )
    result = sv.analyse(
        table, "x", "y", transform_x=transform_x, transform_y=transform_y, area=(3, 15), solve=[15, -1]
    )
    answers, places = result.summary["answers"], np.linspace(3, 15, 60_001)
    curve = result.predict({"x": places})["predicted"].to_numpy()
    slopes = np.gradient(curve, places)
    steepest = np.argmax(np.abs(slopes))
    assert answers["area"]["value"] == pytest.approx(simpson(curve, x=places), rel=1e-6)
    assert 0.05 < answers["area"]["error"] < 0.8
    assert answers["steepest"]["slope"] == pytest.approx(slopes[steepest], rel=1e-4)
    assert answers["steepest"]["x"] == pytest.approx(places[steepest], abs=0.005)
    assert answers["peaks"][0]["x"] == pytest.approx(places[np.argmax(curve)], abs=0.005)
    assert answers["peaks"][0]["height"] == pytest.approx(curve.max(), rel=1e-5)
    assert np.interp([each["x"] for each in answers["solutions"]], places, curve) == pytest.approx(
        [15, 15], 1e-5
    )


def test_a_slope_under_a_link_is_that_of_the_curve_with_its_covariates_held():
    x, z = np.linspace(0, 10, 200), np.arange(200) % 2
    table = pd.DataFrame({"x": x, "z": z, "n": np.random.default_rng(0).poisson(np.exp(2 + 0.2 * x + z))})
    result = sv.analyse(table, "x", "n", model="generalized", family="poisson", covariates="z", answers=True)
    last, fit = result.summary["answers"]["last_slope"], result.fit
    assert last["slope"] == pytest.approx(
        fit.predict([10], [[0]])[0] * fit.derivative([10], link=True)[0], 1e-4
    )
    assert abs(last["slope"] - 0.2 * np.exp(4)) < 3 * last["slope_error"] < 6


def test_with_dates_a_day_is_the_unit():
    days = np.arange(200)
    sales = (
        100 - 0.12 * days + 5 * np.sin(2 * np.pi * days / 7) + np.random.default_rng(0).normal(0, 0.01, 200)
    )
    table = pd.DataFrame({"day": pd.date_range("2024-01-01", periods=200), "sales": sales})
    result = sv.analyse(
        table, "day", "sales", season="week", edf=8.01, area=("2024-01-01", "2024-01-11"), solve=94
    )
    answers = result.summary["answers"]
    assert answers["last_slope"]["words"].startswith("falling by 0.12 a day")
    assert answers["area"]["value"] == pytest.approx(994, abs=0.1)
    assert answers["solutions"][0]["x"][:10] in ("2024-02-19", "2024-02-20")
    assert result.fit.area(table["day"][0], np.datetime64("2024-01-11")).value == answers["area"]["value"]
    with pytest.raises(sv.InputError, match="holds dates"):
        sv.analyse(table, "day", "sales", area=(1, 5))


def test_a_level_curve_is_not_said_to_rise():
    table = pd.DataFrame({"x": np.arange(50.0), "flat": 3.0, "noise": np.tile([1.0, -1, -1, 1, 0], 10)})
    for response in ("flat", "noise"):
        assert "Last slope: cannot be told from level" in repr(sv.analyse(table, "x", response, answers=True))


def test_two_series_are_compared_unasked_and_more_when_asked(capsys):
    x = np.linspace(0, 10, 150)
    a, b, c = np.sin(x) + np.random.default_rng(0).normal(0, 0.1, (3, 150))
    table = pd.DataFrame({"x": x, "a": a, "b": b + np.exp(-((x - 4) ** 2)), "c": c})
    pair = sv.analyse(table, "x", ["a", "b"])
    (stretch,) = pair.summary["difference"]["stretches"]
    assert (stretch["higher"], 2 < stretch["start"] < 3.2, 4.8 < stretch["end"] < 6) == ("b", True, True)
    assert "taken to be independent" in repr(pair)
    band = pair.difference("a", "b").table
    errors = [each.fit.standard_error(band["x"]) for each in pair.series.values()]
    assert band["error"].to_numpy() == pytest.approx(np.hypot(*errors))
    assert pair.difference("b", "a").table["upper"].to_numpy() == pytest.approx(-band["lower"].to_numpy())
    three = sv.analyse(table, "x", ["a", "b", "c"])
    assert "difference" not in three.summary
    assert "cannot be told apart" in repr(three.difference("a", "c"))
    flags = ["--x", "Time", "--y", "weight", "--by", "Diet", "--subject", "Chick", "--difference", 1, 3]
    assert "“3” is above “1” from Time = 10." in printed(capsys, CHICKS, *flags)


@pytest.mark.parametrize("way", [{}, {"lam": 1e-4}])
@pytest.mark.parametrize("model", ["posterior", "generalized"])
def test_the_confusion_table_is_of_new_fits_without_each_fold(model, way):
    random = np.random.default_rng(1)
    x = random.random((80, 2))
    codes = (np.sin(7 * x[:, 0]) + x[:, 1] + random.normal(0, 0.6, 80) > 0.5).astype(int)
    table = pd.DataFrame({"u": x[:, 0], "v": x[:, 1], "kind": np.array(["no", "yes"])[codes]})
    confusion = sv.analyse(table[::-1], ["u", "v"], "kind", model=model, answers=True, **way).summary[
        "answers"
    ]
    folds, expected = stratified_folds(x, codes), np.zeros((2, 2), dtype=int)
    assert np.ptp(np.bincount(folds[codes == 1])) <= 1
    for fold in range(5):
        build = sv.Posterior if model == "posterior" else sv.Generalized
        chances = build(x[folds != fold], codes[folds != fold]).fit(**way).predict(x[folds == fold])
        is_yes = chances.reshape(16, -1)[:, -1] > 0.5
        np.add.at(expected, (codes[folds == fold], is_yes.astype(int)), 1)
    assert confusion["confusion"]["classes"] == ["no", "yes"]
    assert confusion["confusion"]["held_out"] == expected.tolist()
    assert confusion["confusion"]["lambda_chosen_again"] == (not way)


def test_coefficients_are_rows_and_marks_are_on_the_curve():
    result = sv.analyse(
        CASES / "sitka.csv", "Time", "size", model="partial", covariates="treat", subject="tree"
    )
    answers = Answers(result.table_fit)
    (row,) = coefficient_rows(answers)
    assert (row.value, row.error) == pytest.approx((-0.211, 0.1486), abs=1e-3)
    mark = next(row.mark for row in curve_rows(answers) if row.kind == "steepest")
    assert mark.y == pytest.approx(result.predict({"Time": [mark.x], "treat": ["control"]})["predicted"][0])


@pytest.mark.parametrize("row", TABLE, ids=lambda row: row.name)
def test_every_model_answers_or_gives_its_reason(row):
    fit = row.constructor(*row.arguments).fit()
    for ask in (fit.peaks, fit.area, lambda: fit.solve(0.5)):
        try:
            assert not np.isnan([value or 0 for value in np.ravel(np.array(ask(), dtype=object))]).any()
        except sv.InputError as error:
            assert "has no" in str(error)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"x": ["Time", "Diet"], "solve": 50}, "is for a curve"),
        ({"model": "ridge", "area": (0, 1)}, "is for a curve"),
        ({"area": (0, "soon")}, "must be a finite number"),
        ({"solve": "nan"}, "must be a finite number"),
        ({"solutions": "out.csv"}, "needs readings"),
        ({"solve_file": {"a": [1], "b": [2]}}, "no column “weight”"),
        ({"difference": (1, 2)}, "compares two series"),
        ({"by": "Diet", "difference": (1, 9)}, "No series called “9”"),
        ({"by": "Diet", "difference": (1, 1)}, "given twice"),
    ],
)
def test_a_question_that_cannot_be_answered_is_refused(keywords, message):
    with pytest.raises(sv.InputError, match=message):
        sv.analyse(CHICKS, **{"x": "Time", "y": "weight"} | keywords)
