"""A slow build first shows a rough model, which answers the slider and the tabs and goes no further."""

import threading

import numpy as np
import pandas as pd
import pytest

import splineviz as sv
from engine.splines.sphere import SphereOnKnots
from splineviz.analysis import previews
from splineviz.analysis.recipe import Recipe, Smoothing
from splineviz.analysis.saved import Saved
from splineviz.data.dataset import Dataset
from splineviz.examples import EXAMPLES
from splineviz.ui.controls.exports.export_menu import export_grid, export_menu
from splineviz.ui.controls.plots.stage import Stage
from splineviz.ui.runtime.shared import SHARED
from splineviz.ui.state import compose
from splineviz.ui.state.fitting import Phase
from splineviz.ui.state.request import Request

ROWS = 120
_random = np.random.default_rng(0)
TABLE = pd.DataFrame({name: _random.uniform(-60, 60, ROWS) for name in ("lon", "lat", "height")})
TABLE["y"] = np.sin(TABLE["lon"] / 15) + np.cos(TABLE["lat"] / 20) + _random.normal(0, 0.1, ROWS)
TABLE["is_high"] = (TABLE["y"] + _random.normal(0, 0.7, ROWS) > 0).astype(float)
DATASET = Dataset("own.csv", TABLE, np.arange(ROWS) + 2)
SURFACE = {"x": ("lon", "lat"), "y": ("y",)}
CLASSES = {"x": ("lon", "lat"), "y": ("is_high",)}
ON_A_SAMPLE = "50 of 120 rows"


def make_every_build_slow(monkeypatch):
    limits = {"SLOW_OPERATIONS": 0, "SLOW_SECONDS": 0, "KNOTS": 20, "SAMPLE_ROWS": 50}
    for name, value in limits.items():
        monkeypatch.setattr(previews, name, value)


def scenes_of(request):
    """Returns the previews, and then the exact scene."""
    early = []
    exact = compose.compose(request, None, lambda *_: None, early.append)
    return early, exact


@pytest.fixture
def held(visitor, monkeypatch):
    """Gives a function that starts a build and holds it at its preview, until ``user.release`` is set."""
    user = visitor("topo")
    user.before, user.release = user.session.scene, threading.Event()
    make_every_build_slow(monkeypatch)
    real = compose.previewing_if_slow

    def holding(dataset, recipe, progress, show, interlude):
        def show_and_wait(preview):
            show(preview)
            user.release.wait(60)

        return real(dataset, recipe, progress, show_and_wait, interlude)

    def start(model):
        user.session.editor.restore(Saved(Recipe(model, SURFACE), DATASET))
        turn_until(user, lambda scene: scene.is_preview)
        return user

    monkeypatch.setattr(compose, "previewing_if_slow", holding)
    yield start
    user.release.set()


def turn_until(user, is_wanted):
    while not is_wanted(user.session.scene):
        user.turn()
    return user.session.scene


@pytest.mark.parametrize(
    ("recipe", "basis"),
    [
        (Recipe("tps", SURFACE), "20 knots"),
        (Recipe("tps", SURFACE, {"knots": 100}), "20 knots"),
        (Recipe("tps", {**SURFACE, "x": ("lon", "lat", "height")}), "20 knots"),
        (Recipe("partial", {**SURFACE, "covariates": ("height",)}), "20 knots"),
        (Recipe("sphere", SURFACE), "20 knots"),
        (Recipe("anova", SURFACE, smoothing=Smoothing("gcv")), ON_A_SAMPLE),
        (Recipe("generalized", CLASSES), ON_A_SAMPLE),
        (Recipe("posterior", CLASSES), ON_A_SAMPLE),
        (Recipe("constrained", SURFACE, {"lower": -3}), ON_A_SAMPLE),
        (Recipe("jump", {**SURFACE, "x": ("lon",)}), ON_A_SAMPLE),
        (Recipe("periodic", {**SURFACE, "x": ("lon",)}, {"period": 94}), ON_A_SAMPLE),
    ],
    ids=lambda each: getattr(each, "model", ""),
)
def test_a_slow_build_has_one_labelled_preview_with_no_notes(monkeypatch, recipe, basis):
    make_every_build_slow(monkeypatch)
    (early,), exact = scenes_of(Request(recipe, DATASET))
    assert (early.preview.basis, early.notes) == (basis, ())
    assert early.saved.recipe == recipe
    assert early.path.draft_at(early.fit.log10_nlam + 0.5)
    assert (exact.is_preview, exact.fit.n) == (False, ROWS)
    assert early.cards["fit"].drawing.key != exact.cards["fit"].drawing.key


def test_a_quick_build_has_no_preview():
    assert scenes_of(Request(Recipe("tps", SURFACE), DATASET))[0] == []


def test_very_many_rows_are_sampled_as_well(monkeypatch):
    make_every_build_slow(monkeypatch)
    monkeypatch.setattr(previews, "MAX_ROWS_ON_KNOTS", 50)
    (early,), _ = scenes_of(Request(Recipe("tps", SURFACE), DATASET))
    assert early.preview.basis == f"20 knots, {ON_A_SAMPLE}"


def test_the_sphere_with_a_knot_at_every_site_is_the_exact_spline():
    data = TABLE[["lon", "lat"]], TABLE["y"]
    exact = sv.Sphere(*data).fit()
    assert SphereOnKnots(*data, knots=ROWS).fit(lam=exact.lam).fitted == pytest.approx(exact.fitted, abs=1e-6)


@pytest.mark.parametrize("error", [sv.InputError("Too few."), MemoryError(), ZeroDivisionError()])
@pytest.mark.parametrize("step", [(previews, "build_on"), (compose, "build_preview_scene")])
def test_a_failed_preview_does_not_stop_the_build(monkeypatch, step, error):
    def fail(*_):
        raise error

    make_every_build_slow(monkeypatch)
    monkeypatch.setattr(*step, fail)
    early, exact = scenes_of(Request(Recipe("tps", SURFACE), DATASET))
    assert (early, exact.fit.n) == ([], ROWS)


def test_nothing_of_a_preview_is_shared(monkeypatch):
    request = Request(Recipe.of_example(EXAMPLES["topo"]))
    SHARED.clear()
    scenes_of(request)
    usual = set(SHARED._values)
    SHARED.clear()
    make_every_build_slow(monkeypatch)
    assert len(scenes_of(request)[0]) == 1
    assert set(SHARED._values) == usual
    assert SHARED.get(request.model_key, None).model.knots is None


def test_a_fit_without_the_page_makes_no_preview(monkeypatch):
    made = []
    make_every_build_slow(monkeypatch)
    monkeypatch.setattr(previews, "_make_preview", lambda *given: made.append(given))
    sv.analyse(TABLE, x=["lon", "lat"], y="y")
    assert made == []


def test_a_lambda_and_a_tab_apply_to_the_preview_and_outlast_it(held):
    user = held("tps")
    session, seen = user.session, []
    session.editor.smooth(Smoothing(log10_nlam=2.0))
    session.view.show_tab("fit", "gradient")
    rough = turn_until(user, lambda scene: scene.cards["fit"].view == "gradient")
    assert (rough.is_preview, rough.fit.log10_nlam) == (True, pytest.approx(2))
    session.fitting.param.watch(lambda event: seen.append(event.new), "scene")
    user.release.set()
    exact = user.settle()
    assert seen == [exact]
    assert (session.current, exact.cards["fit"].view) == (exact, "gradient")
    assert exact.fit.fitted == pytest.approx(
        sv.ThinPlate(TABLE[["lon", "lat"]], TABLE["y"]).fit(log10_nlam=2).fitted
    )


def test_a_drag_on_a_sample_keeps_lambda_itself(held):
    user = held("anova")
    place = user.session.scene.fit.log10_nlam + 0.5
    Stage(user.session).receive({"tag": "smooth", "way": "log10_nlam", "value": place})
    rough = turn_until(user, lambda scene: scene.request.recipe.smoothing.is_manual)
    assert rough.fit.log10_nlam == pytest.approx(place)
    user.release.set()
    assert user.settle().fit.lam == pytest.approx(rough.fit.lam)


def test_a_preview_is_neither_pinned_nor_exported_and_cancel_takes_it_away(held):
    user = held("tps")
    session = user.session
    session.pins.toggle()
    export_grid(session, "tif")
    assert ["wait for the exact fit" in choice.label for choice in export_menu(session)] == [True]
    assert (session.current, session.fitting.request.pins, session.exports.is_busy) == (None, (), False)
    session.editor.smooth(Smoothing(log10_nlam=2.0))
    session.cancel()
    user.release.set()
    assert (user.settle(), session.fitting.phase) == (user.before, Phase.CURRENT)
