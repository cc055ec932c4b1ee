"""The label, the filter and the scales, against fits of columns that were prepared by hand."""

import json
from dataclasses import replace
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
import pytest

import splineviz as sv
from engine.scales.scale import SCALES
from splineviz.analysis import recipe_changes
from splineviz.analysis.build import build_analysis
from splineviz.analysis.points.predictions import predictions
from splineviz.analysis.recipe import Recipe, Smoothing
from splineviz.analysis.saved import Saved, reopen, save, to_link
from splineviz.analysis.serialise import with_plain
from splineviz.analysis.table_fit import TableFit
from splineviz.cli import main
from splineviz.data.dataset import Dataset
from splineviz.data.labels import guess_label, row_name
from splineviz.data.reading import read_bytes
from splineviz.data.reading.options import ReadOptions
from splineviz.data.row_edits import RowEdit
from splineviz.examples import EXAMPLES, usual_table
from splineviz.export.grids.surface import SurfaceGrid
from splineviz.export.script import python_script
from splineviz.settings import Settings
from splineviz.ui.state.compose import compose
from splineviz.ui.state.opening import opening
from splineviz.ui.state.request import Request
from splineviz.wording.ticks import round_places
from tests.analysis.stations import growth, stations
from tests.export.scripts import run

GROWTH = growth()
CURVE = Recipe("tps", {"x": ("dose",), "y": ("mass",)})
BY_STRAIN = Recipe("partial", {**CURVE.columns, "covariates": ("strain",)})
XY = ("--x", "dose", "--y", "mass")


def read(table):
    return read_bytes(table.to_csv(index=False).encode(), "table.csv", ReadOptions())


def scene_of(table, recipe, **settings):
    return compose(
        Request(recipe, read(table), settings=Settings.from_plain(settings)), None, lambda *_: None
    )


@pytest.fixture
def command(tmp_path, capsys):
    """The JSON and the fitted rows; or the message, if it is refused."""

    def fit(table, *flags):
        path, out = table if isinstance(table, Path) else tmp_path / "table.csv", tmp_path / "out.csv"
        if path is not table:
            table.to_csv(path, index=False)
        code, printed = main(["fit", str(path), *flags, "--json", "--out", str(out)]), capsys.readouterr()
        if code:
            return printed.err
        result = json.loads(printed.out)
        return result | {"notes": {each["code"]: each["message"] for each in result["notes"]}}, pd.read_csv(
            out
        )

    return fit


def test_the_command_names_stations_unasked_but_not_in_a_file_saved_without_a_label(command, tmp_path):
    table, dataset = stations(), read(stations())
    recipe = recipe_changes.for_table(dataset)
    result, rows = command(table, "--x", "east", "north", "--y", recipe.columns["y"][0])
    assert recipe.label == "station" and list(rows["station"]) == list(table["station"])
    assert "Bank 12 (row 14) is 2" in result["notes"]["outliers"]
    assert " °C above its neighbours" in result["notes"]["outliers"]
    (path := tmp_path / "old.json").write_bytes(save(Saved(replace(recipe, label=None)), dataset))
    assert b'"label"' not in path.read_bytes()
    pd.testing.assert_frame_equal(command(path)[1], rows.drop(columns="station"))


def test_a_label_tells_rows_apart_and_an_added_row_has_none():
    numbered = read(GROWTH.assign(site_id=np.arange(150) + 1000))
    assert guess_label(read(GROWTH), {}) is None
    assert guess_label(numbered, {}) == "site_id"
    assert guess_label(numbered, {"x": ("site_id",)}) is None
    assert row_name(numbered, 3, "site_id") == "site_id 1001 (row 3)"
    added = replace(CURVE, label="site_id", row_edits=(RowEdit(999, {"dose": 1, "mass": 2}),))
    assert build_analysis(numbered, added).row_name(150) == "row 999"


def test_a_new_label_keeps_the_model():
    dataset, recipe = read(GROWTH), replace(CURVE, model="constrained", options={"shape": ("increasing",)})
    before = build_analysis(dataset, recipe)
    after = build_analysis(dataset, replace(recipe, label="strain"), previous=before)
    assert after.model is before.model and after.row_name(1) == "b (row 3)"


@pytest.mark.parametrize(
    ("scale", "forward", "back"), [("log", np.log, np.exp), ("sqrt", np.sqrt, np.square)]
)
def test_results_are_in_the_original_units_and_sigma_is_not(command, scale, forward, back):
    table = GROWTH[:40]
    result, rows = command(table, *XY, "--transform-y", scale, "--transform-x", "log", "--truth", "truth")
    x, y = np.log(table["dose"].to_numpy()), forward(table["mass"].to_numpy())
    fit = sv.ThinPlate(x, y, truth=forward(table["truth"])).fit()
    assert [result[name] for name in ("lam", "sigma", "risk")] == pytest.approx(
        [fit.lam, fit.sigma, fit.risk]
    )
    assert rows["fitted"].to_numpy() == pytest.approx(back(fit.fitted))
    assert (rows["fitted"] + rows["residual"]).to_numpy() == pytest.approx(table["mass"].to_numpy())
    refitted = [
        sv.ThinPlate(np.delete(x, j), np.delete(y, j)).fit(log10_nlam=fit.log10_nlam).predict(x[[j]])[0]
        for j in range(40)
    ]
    assert result["cv_rmse"] == pytest.approx(
        np.sqrt(np.mean((table["mass"] - back(np.clip(refitted, 0 if scale == "sqrt" else None, None))) ** 2))
    )
    assert "median" in result["notes"]["response_scale"]


def test_rows_that_a_scale_cannot_take_are_named_and_an_outlier_has_its_own_size(command):
    table = (
        GROWTH[GROWTH["strain"] == "a"].reset_index(drop=True).assign(name=[f"pot {j}" for j in range(50)])
    )
    table.loc[[3, 5, 20], "mass"] = 0, -1, 30 * table.loc[20, "truth"]
    result, _ = command(table, *XY, "--transform-y", "log")
    assert "cannot take, in pot 3 (row 5), pot 5 (row 7)" in result["notes"]["rows_left_out"]
    size = float(result["notes"]["outliers"].split("pot 20 (row 22) is ")[1].split()[0].replace(",", ""))
    assert size == pytest.approx(29 * table.loc[20, "truth"], rel=0.03)
    assert command(table, *XY, "--transform-y", "sqrt")[0]["n"] == 49


def test_the_flag_logs_only_what_can_be_logged(command):
    table = GROWTH.assign(lat=GROWTH["heat"], anomaly=GROWTH["age"] - 150)
    flags = (
        "--model",
        "ridge",
        "--y",
        "mass",
        "--transform-x",
        "log",
        "--x",
        "day",
        "lat",
        "anomaly",
        "strain",
    )
    assert command(table, *flags, "dose")[0]["transform_x"] == ["dose"]
    assert "“day” holds dates" in command(table, *flags)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--model generalized --transform-y log", "already smooths"),
        ("--model posterior --transform-y sqrt", "a class"),
        ("--model periodic --period 6 --transform-x log", "a period is a fixed step"),
        ("--model constrained --upper -1 --transform-y log", "The upper bound, -1,"),
        ("--model constrained --lower 0 --transform-y log", "nothing to constrain"),
        ("--model jump --at -2 --transform-x log", "between 0.231 and 9.822"),
        ("--where strain=z", "Its values are: a, b, c."),
        ("--where batch=one", "Its values are: 0.5, 1.5."),
        ("--where day=2020-01-01", "Its values are: 2024-03-01, 2024-03-02, 2024-03-03."),
        ("--where strain=a --where dose=" + str(GROWTH["dose"][1]), "There is no row where"),
        ("--where strain", "COLUMN=VALUE"),
        ("--label nothing", "is not a column"),
    ],
)
def test_what_means_nothing_is_refused(command, flags, words):
    assert words in command(GROWTH, *XY, *flags.split())


def test_bounds_and_a_breaks_place_are_in_the_original_units(command):
    _, rows = command(
        GROWTH, *XY, *["--model", "constrained", "--lower", "3", "--upper", "30", "--transform-y", "log"]
    )
    assert [rows["fitted"].min(), rows["fitted"].max()] == pytest.approx([3, 30], rel=5e-3)
    stepped = GROWTH.assign(mass=np.log(GROWTH["mass"]) + 5 * (GROWTH["dose"] > 6))
    flags = (*XY, "--model", "jump", "--transform-x", "log")
    assert command(stepped, *flags, "--at", "6")[0]["coefficients"]["jump"]["estimate"] == pytest.approx(
        5, abs=0.5
    )
    found = command(stepped, *flags)[0]["notes"]["place_searched"].split(" at ")[1].split(". ")[0]
    assert float(found) == pytest.approx(6, abs=0.15)


@pytest.mark.parametrize(
    ("conditions", "query"),
    [
        (["strain= B"], "strain == 'b'"),
        (["strain=a", "Strain=c", "batch=1.50"], "strain != 'b' and batch == 1.5"),
        (["day=2024-03-02"], "50 <= index < 100"),
        (["day=2024-03-02 01:00"], "50 <= index < 100 and strain == 'b'"),
    ],
)
def test_a_filter_gives_the_fit_to_those_rows(command, conditions, query):
    result, rows = command(GROWTH, *XY, *(f"--where={each}" for each in conditions))
    kept = GROWTH.query(query)
    assert list(rows["row"]) == list(kept.index + 2)
    assert result["edf"] == pytest.approx(sv.ThinPlate(kept["dose"], kept["mass"]).fit().edf)
    assert f"{len(kept)} of 150" in result["notes"]["filtered"]


EDITS = (
    RowEdit(2),
    RowEdit(3),
    RowEdit(4, {"mass": 9}),
    RowEdit(5, {"mass": 8}),
    RowEdit(500, {"dose": 2, "mass": 3}),
)


@pytest.mark.parametrize(
    "recipe",
    [
        replace(BY_STRAIN, transform_y="sqrt", transform_x=("dose",), where={"day": ("2024-03-01",)}),
        replace(CURVE, transform_y="log", where={"batch": ("0.5",)}, row_edits=EDITS, label="strain"),
        replace(CURVE, model="constrained", options={"lower": 0, "upper": 30}, transform_y="log"),
        replace(CURVE, model="jump", options={"at": 5}, transform_x=("dose",), where={"strain": ("a", "b")}),
    ],
)
def test_the_script_and_the_saved_file_repeat_the_fit(recipe, tmp_path, monkeypatch):
    table = GROWTH.assign(mass=GROWTH["mass"].mask(GROWTH.index == 6, -1))
    monkeypatch.chdir(tmp_path)
    table.to_csv("table.csv", index=False)
    dataset = replace(read(table), file_name="table.csv")
    analysis = build_analysis(dataset, recipe)
    fit = analysis.fit(recipe.smoothing)
    assert run(python_script(TableFit(analysis, fit), recipe)).fitted == pytest.approx(fit.fitted)
    assert reopen(save(Saved(recipe), dataset), "saved.json").recipe == recipe


def test_a_link_and_a_lessons_step_carry_all_three():
    start = Recipe.of_example(EXAMPLES["ozone_terms"])
    step = {"label": "day", "where": {"month": [7, 8]}, "transform": {"y": "log", "x": "wind"}}
    recipe = with_plain(start, step)
    wanted = {"label": "day", "where": {"month": ("7", "8")}, "transform_y": "log", "transform_x": ("wind",)}
    assert recipe == replace(start, **wanted)
    saved, faults = opening(None, dict(parse_qsl(to_link(Saved(recipe)))))
    assert (saved.recipe, faults) == (recipe, [])


def test_predictions_and_grids_take_and_give_the_original_units():
    columns = {"x": ("dose", "heat", "age"), "y": ("mass",), "covariates": ("strain",)}
    recipe = Recipe("partial", columns, {"scale": "range"}, transform_y="log", transform_x=("dose", "age"))
    settings = {"hold age": 20, "hold strain: c": 1, "blank": True}
    scene = scene_of(GROWTH, recipe, **settings)

    def logged(table):
        return np.column_stack([np.log(table["dose"]), table["heat"], np.log(table["age"])])

    strains = pd.get_dummies(GROWTH["strain"], dtype=float).to_numpy()[:, 1:]
    fit = sv.PartialSpline(logged(GROWTH), np.log(GROWTH["mass"]), strains, scale="range").fit()
    table = predictions(scene.table_fit, read(GROWTH))
    assert (
        pytest.approx(np.exp(fit.interval(logged(GROWTH), strains)))
        == table[["lower_95", "upper_95"]].to_numpy().T
    )
    grid = pd.concat(SurfaceGrid(scene.table_fit, "csv").tables()).dropna()[::97]
    assert grid["predicted"].to_numpy() == pytest.approx(
        np.exp(fit.predict(logged(grid.assign(age=20)), [[0, 1]]))
    )
    assert "Drawn at age = 20, strain = c." in scene.cards["fit"].frame.caption
    with pytest.raises(sv.InputError, match="no prediction where it is 0"):
        predictions(scene.table_fit, read(GROWTH.assign(age=0)))


@pytest.mark.parametrize("model", ["partial", "generalized"])
def test_each_value_of_a_text_covariate_has_its_curve_and_its_points(model):
    table = GROWTH.assign(mass=GROWTH["mass"].round())
    scene = scene_of(table, replace(BY_STRAIN, model=model), **{"hold strain": "b"})
    card = scene.cards["fit"]
    drawn = {
        each.label or each.name: (each, card.chart.columns_of(each, card.frame)) for each in card.chart.layers
    }
    points = drawn["rows"][1]
    assert points["y"] == pytest.approx(table["mass"].to_numpy()) and "95% band for b" in drawn
    for strain, indicators in zip("abc", ([0, 0], [1, 0], [0, 1]), strict=True):
        layer, curve = drawn[f"strain: {strain}"]
        # A drawn curve is summed in single precision.
        assert curve["y"] == pytest.approx(
            scene.fit.predict(curve["x"], [indicators]), abs=1e-6 * table["mass"].max()
        )
        assert list(np.array(points["color"]) == layer.color) == list(table["strain"] == strain)


def test_the_band_of_a_recovered_signal_follows_the_level():
    def width(level):
        request = Request(
            Recipe.of_example(EXAMPLES["blurred"]), settings=Settings.from_plain({"level": level})
        )
        band = compose(request, None, lambda *_: None).cards["fit"].frame.data["band"]
        return band["y"] - band["low"]

    assert width(0.5) == pytest.approx(width(0.95) * 0.674490 / 1.959964, rel=1e-5)


def test_with_many_values_only_the_held_one_is_coloured():
    chart = scene_of(growth(strains="abcdefghijkl"), BY_STRAIN, **{"hold strain: k": 1}).cards["fit"].chart
    assert [each.label for each in chart.layers if each.label and each.name != "without"] == [
        "95% band for k",
        "the other 11 values",
        "strain: k",
    ]


@pytest.mark.parametrize(("transform", "back"), [("log", np.exp), ("sqrt", np.square)])
@pytest.mark.parametrize("span", [(0.1, 0.2), (0.5, 2.5), (-1, 9), (3, 40)])
def test_ticks_are_round_in_the_original_units(transform, back, span):
    places, values = round_places(span, SCALES[transform])
    assert 4 <= len(places) <= 12 and span[0] <= places[0] < places[-1] <= span[1]
    assert back(places) == pytest.approx(values)
    assert values == pytest.approx([float(f"{value:.3g}") for value in values])


@pytest.mark.parametrize(
    ("power", "offers"), [(0, set()), (0.5, {"spread_suits_sqrt"}), (1, {"spread_suits_log"})]
)
def test_the_scale_that_evens_out_the_spread_is_offered(power, offers):
    random, x = np.random.default_rng(0), np.linspace(0, 1, 300)
    level, codes = 5 * np.exp(3 * x + np.sin(7 * x)), set()
    for _ in range(10 if power else 60):
        table = pd.DataFrame({"dose": x, "mass": level + 0.2 * level**power * random.normal(size=300)})
        analysis = build_analysis(Dataset("table", table, np.arange(300)), CURVE)
        codes |= {
            note.code for note in TableFit(analysis, analysis.fit(Smoothing())).notes if "spread" in note.code
        }
    assert codes == offers


def test_no_change_resets_another_that_still_applies():
    dataset, smoothing = usual_table("colorado"), Smoothing("gml", sigma=2.0, cost=1.4)
    kept = {"smoothing": smoothing, "project": True, "transform_y": "sqrt", "label": "elevation"}
    recipe = replace(Recipe.of_example(EXAMPLES["colorado"]), **kept)
    other = recipe_changes.with_model(recipe, dataset, "tps")
    assert recipe_changes.with_model(other, dataset, "partial") == recipe
    assert recipe_changes.with_projection(recipe, False).smoothing == smoothing
    wider = recipe_changes.with_columns(other, "x", ("lon", "lat", "elevation"))
    assert recipe_changes.with_columns(wider, "x", ("lon", "lat")).project
    assert not recipe_changes.with_columns(wider, "x", ("lon",)).project
    counts = recipe_changes.with_model(replace(recipe, smoothing=Smoothing("ocv")), dataset, "generalized")
    assert (counts.smoothing, counts.transform_y) == (Smoothing(), None)
