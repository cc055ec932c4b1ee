"""Pinned fits: their figures, what can be compared, and their return from a file or a link."""

import json
from dataclasses import replace
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pytest

import splineviz as sv
from splineviz.analysis.pins import MAX_PINS, caveat
from splineviz.analysis.recipe import Smoothing
from splineviz.analysis.recipe_changes import on_own_example
from splineviz.analysis.saved import reopen, save, to_link
from splineviz.catalog import MODELS
from splineviz.data.row_edits import RowEdit
from splineviz.ui.controls.plots.compare import Compare
from splineviz.ui.state.opening import opening
from tests import examples

SAMPLE = Path(__file__).parents[1] / "saved" / "version-2.json"


def pinned(user, **changes):
    user.session.editor.edit(replace(user.session.recipe, **changes))
    user.settle()
    user.session.pins.toggle()
    return user.settle().request.pin


def overlay(scene):
    return next(layer.data["y"] for layer in scene.cards["fit"].chart.layers if layer.name == "pinned")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"smoothing": Smoothing(edf=9)}, ""),
        ({"model": "anova", "options": {}}, ""),
        ({"columns": {"x": ("wind",), "y": ("ozone",)}}, ""),
        ({"columns": {"x": ("wind",), "y": ("temp",)}}, "Not comparable: another response"),
        ({"row_edits": (RowEdit(5),)}, "Not comparable: other rows"),
        ({"row_edits": (RowEdit(5, {"ozone": 1}),)}, "Not comparable: other rows or values"),
        ({"transform_y": "log"}, "σ̂ and V are not comparable: another scale"),
        (
            {"columns": {"x": ("wind",), "y": ("ozone",), "weights": ("day",)}},
            "σ̂ and V are not comparable: other weights",
        ),
        (
            {
                "model": "generalized",
                "options": {"family": "poisson"},
                "columns": {"x": ("wind",), "y": ("ozone",)},
            },
            "σ̂ and V are not comparable: they are of the poisson family, not squared errors",
        ),
    ],
)
def test_it_says_what_cannot_be_compared(visitor, changes, words):
    user = visitor("airquality")
    first = pinned(user)
    assert caveat(pinned(user, **changes), [first]) == (words and words.replace(":", " with 1:") + ".")


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
def test_any_model_is_pinned_listed_and_returned_to(visitor, model):
    recipe = on_own_example(model)
    draw = recipe.draw and replace(recipe.draw, n=2000) if model == "multigrid" else recipe.draw
    user = visitor(recipe.example, draw)
    compare, pin = Compare(user.session), pinned(user, **vars(recipe) | {"draw": draw})
    before = user.session.scene
    user.session.editor.smooth(Smoothing(log10_nlam=before.fit.log10_nlam + 1))
    user.settle()
    assert [(row["figures"][1], row["is_on_show"]) for row in compare.state["rows"]] == [
        (f"{before.fit.edf:,.1f}", False)
    ]
    compare.receive({"tag": "return", "row": 0})
    assert user.settle().fit.edf == pytest.approx(before.fit.edf)
    assert reopen(save(user.session.scene.saved, before.analysis.dataset), "saved").pins == (pin,)


def test_a_pin_is_drawn_again_after_a_file_a_link_or_an_undo(visitor):
    user = visitor("mcycle")
    pinned(user, smoothing=Smoothing(edf=5), options={"order": 3})
    user.session.editor.edit(replace(user.session.recipe, options={}, smoothing=Smoothing()))
    scene, crash = user.settle(), examples.table("mcycle")
    grid = scene.cards["fit"].chart.grid
    expected = sv.ThinPlate(crash["time"], crash["accel"], order=3).fit(edf=5).predict(grid)
    for saved in (
        reopen(save(scene.saved, scene.analysis.dataset), "saved"),
        opening(None, dict(parse_qsl(to_link(scene.saved))))[0],
    ):
        other = visitor("topo")
        other.session.editor.restore(saved)
        np.testing.assert_allclose(overlay(other.settle()), expected, atol=1e-6)
    user.session.pins.set(())
    user.settle()
    user.session.navigation.undo()
    np.testing.assert_allclose(overlay(user.settle()), expected, atol=1e-6)


def test_pins_have_a_limit_and_pin_again_unpins(visitor):
    user = visitor("topo")
    for edf in range(4, 5 + MAX_PINS):
        pinned(user, smoothing=Smoothing(edf=edf))
    assert "Unpin one first" in user.session.notices.problem.message
    pinned(user, smoothing=Smoothing(edf=4))
    assert [round(pin.figures["edf"]) for pin in user.session.scene.request.pins] == [*range(5, 4 + MAX_PINS)]


def test_a_file_of_format_2_opens_whole(visitor):
    user, air = visitor("topo"), examples.table("airquality")
    user.session.files.open(SAMPLE.read_bytes(), "sample.json")
    scene, rows = user.settle(), air.drop(3).query("month == 5")
    expected = sv.ThinPlate(np.log(rows["wind"]), np.sqrt(rows["ozone"])).fit(edf=4)
    np.testing.assert_allclose(scene.fit.fitted, expected.fitted)
    assert (scene.request.recipe.label, scene.cards["fit"].view, scene.request.settings.to_plain()) == (
        "day",
        "residuals",
        {"level": 0.9},
    )
    np.testing.assert_array_equal(scene.request.rasters["solar"].values, [[1, 2, 3], [4, np.nan, 6]])
    assert scene.request.pin.figures["edf"] == pytest.approx(scene.overlay.fit.edf)


@pytest.mark.parametrize("junk", [3, "x", [3], [{}], [{"recipe": {"model": "tps"}}], {"a": 1}])
def test_damaged_pins_in_a_link_spoil_nothing_else(junk):
    saved, faults = opening(None, {"example": "topo", "pins": json.dumps(junk), "smoothing": '{"edf":9}'})
    assert (saved.pins, saved.recipe.smoothing.edf, len(faults)) == ((), 9, 1)
