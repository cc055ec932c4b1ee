import json
from functools import partial

import numpy as np
import pytest

import splineviz as sv
from splineviz.cli import main
from tests import examples
from tests.engine.checks import CASES, notes_of


def test_two_spikes_that_gcv_interpolates_are_named_and_can_be_dropped(capsys):
    flags = ["fit", str(CASES / "two_spikes.csv"), "--x", "x", "--y", "y", "--truth", "truth", "--json"]
    assert main(flags) == 0
    result = json.loads(capsys.readouterr().out)
    message = next(note["message"] for note in result["notes"] if note["code"] == "outliers")
    assert result["edf"] > 90 and "row 22 is 6.0" in message and "row 62 is 5.9" in message
    assert main([*flags, "--drop-rows", "22", "62"]) == 0
    result = json.loads(capsys.readouterr().out)
    rest = sv.read_table(CASES / "two_spikes.csv").drop([20, 60])
    assert result["risk"] == pytest.approx(sv.ThinPlate(rest["x"], rest["y"], truth=rest["truth"]).fit().risk)
    assert result["risk"] < 0.0008
    assert "outliers" not in [note["code"] for note in result["notes"]]
    assert main([*flags, "--drop-rows", "1"]) == 2 and "from 2 to 101" in capsys.readouterr().err


def test_a_typo_among_stations_is_found_whatever_the_order_or_the_units():
    table = examples.table("colorado").copy()
    assert not sv.PartialSpline(table[["lon", "lat"]], table["temp"], table["elevation"]).fit().outliers.size
    table.loc[11, "temp"] += 10
    table = table.sample(frac=1, random_state=0)
    fit = sv.PartialSpline(table[["lon", "lat"]], 1e4 * table["temp"] + 5, table["elevation"]).fit()
    assert table.index[fit.outliers].tolist() == [11]


@pytest.mark.parametrize(("n", "dimension"), [(20, 1), (100, 1), (60, 2)])
def test_clean_normal_noise_seldom_raises_the_note(n, dimension):
    random = np.random.default_rng(n)
    x = random.random((n, dimension))
    model, truth = sv.ThinPlate(x, x[:, 0]), np.sin(6 * x).sum(axis=1)
    alarms = sum(
        model.with_response(truth + 0.2 * random.normal(size=n)).fit().outliers.size > 0 for _ in range(200)
    )
    assert alarms <= 2


@pytest.mark.parametrize("shape", ["peak", "step", "kink", "uneven noise"])
def test_features_of_the_curve_are_not_accused(shape):
    x, noise = np.linspace(0, 1, 400), 0.01 * np.random.default_rng(0).normal(size=400)
    y = {
        "peak": 1 / (1 + ((x - 0.3) / 0.004) ** 2) + noise,
        "step": (x > 0.5) + noise,
        "kink": np.abs(x - 0.5),
        "uneven noise": x + noise * (1 + 30 * (x > 0.9)),
    }[shape]
    assert "outliers" not in notes_of(sv.ThinPlate(x, y).fit())


def test_rows_entered_twice_are_pointed_out_and_honest_replicates_are_not():
    table = sv.read_table(CASES / "rows_twice.csv")
    model = sv.ThinPlate(table["x"], table["y"])
    assert "duplicate_rows" in notes_of(model.fit())
    once = table.drop(model.copies)
    assert sv.ThinPlate(once["x"], once["y"]).fit().edf == pytest.approx(6.75, abs=0.005)
    random = np.random.default_rng(0)
    for y in (table["y"] + random.normal(0, 0.1, 100), random.integers(2, size=100)):
        assert "duplicate_rows" not in notes_of(model.with_response(y).fit())


# The constructor, the rows and the number of predictors.
SEARCHED = {
    "long curve": (sv.ThinPlate, 30_000, 1),
    "multigrid curve": (sv.Multigrid, 150, 1),
    "multigrid surface": (partial(sv.Multigrid, cells=32), 25_000, 2),
    "small multigrid surface": (partial(sv.Multigrid, cells=16), 200, 2),
    "anova": (sv.Anova, 150, 2),
    "searched jump": (sv.Jump, 150, 1),
}


def clean_data(name):
    _, rows, predictors = SEARCHED[name]
    random = np.random.default_rng(0)
    x = random.random((rows, predictors))
    y = np.sin(6 * x).sum(axis=1) + 0.1 * random.normal(size=rows)
    return x, y + 2 * (x[:, 0] > 0.5) if name == "searched jump" else y


@pytest.mark.parametrize("name", SEARCHED)
def test_planted_outliers_are_found_and_measured_and_clean_data_draw_no_warning(name):
    constructor, (x, y) = SEARCHED[name][0], clean_data(name)
    assert not {"outliers", "duplicate_rows"} & set(notes_of(constructor(x, y).fit()))
    y[[7, 40]] += [-1.5, 3]
    fit = constructor(x, y).fit()
    assert fit.outliers.tolist() == [40, 7]
    note = next(note for note in fit.notes if note.code == "outliers")
    assert note.figures["excess"] == pytest.approx((3, -1.5), abs=0.35)


@pytest.mark.parametrize("name", SEARCHED)
def test_rows_entered_twice_are_found_at_any_size(name):
    constructor, (x, y) = SEARCHED[name][0], clean_data(name)
    rows = np.r_[np.arange(len(y)), 10:30]
    note = next(note for note in constructor(x[rows], y[rows]).fit().notes if note.code == "duplicate_rows")
    assert note.rows == tuple(range(len(y), len(y) + 20))


@pytest.mark.parametrize("constructor", [sv.ThinPlate, sv.Multigrid])
def test_features_of_a_long_curve_are_not_accused(constructor):
    x, noise = np.linspace(0, 1, 8000), 0.01 * np.random.default_rng(0).normal(size=8000)
    y = 1 / (1 + ((x - 0.3) / 0.0004) ** 2) + (x > 0.5) + noise * (1 + 30 * (x > 0.9))
    assert "outliers" not in notes_of(constructor(x, y).fit())
