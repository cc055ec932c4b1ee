"""A field that nobody has thought about makes a scene stale, and the usual changes reuse what they can."""

from dataclasses import field, fields, is_dataclass, make_dataclass, replace

import pytest

from splineviz.analysis.recipe import Recipe, Smoothing
from splineviz.charts.chart import Zoom
from splineviz.examples import EXAMPLES
from splineviz.settings import Settings
from splineviz.ui.runtime import pools
from splineviz.ui.state.compose import compose
from splineviz.ui.state.plan import make_plan
from splineviz.ui.state.request import Request
from splineviz.ui.state.staleness import EVERYTHING, MAKES_STALE, Stale, values_by_name

REQUEST = Request(Recipe.of_example(EXAMPLES["wahba_wold"]))


def walk(value, path=()):
    """Yields the path and the value of ``value`` and of every field within it."""
    yield path, value
    if is_dataclass(value):
        for each in fields(value):
            yield from walk(getattr(value, each.name), (*path, each.name))


def put(value, path, new):
    if not path:
        return new
    return replace(value, **{path[0]: put(getattr(value, path[0]), path[1:], new)})


def with_new_field(value, new):
    """Returns ``value`` as it would be if its class had gained a field."""
    added = [("added", int, field(default=0))]
    extended = make_dataclass(type(value).__name__, added, bases=(type(value),), frozen=True, eq=False)
    return extended(**values_by_name(value), added=new)


def scene_for(request, previous=None):
    return compose(request, previous, lambda *_: None)


FIELDS = {".".join(path): value for path, value in walk(REQUEST)}
# The lab's settings and the choice of λ are each handed on whole, and a table's page is read for every frame.
CLASSES = [
    path
    for path, value in FIELDS.items()
    if is_dataclass(value) and path not in ("recipe.smoothing", "settings.lab", "paging")
]


@pytest.mark.parametrize("path", CLASSES)
def test_a_new_field_is_stale_by_default(path):
    steps = path.split(".") if path else []
    before, after = (put(REQUEST, steps, with_new_field(FIELDS[path], new)) for new in (1, 2))
    scene = scene_for(before)
    plan, again = make_plan(after, scene), scene_for(after, scene)
    assert plan.pool is not pools.STEPS
    assert all(again.cards[name].chart is not card.chart for name, card in scene.cards.items())
    if path.startswith("settings"):
        assert again.analysis is scene.analysis
    else:
        assert plan.stale == EVERYTHING
        assert again.analysis is not scene.analysis


@pytest.mark.parametrize(("path", "part"), [("recipe.smoothing", Stale.FIT), ("settings.lab", Stale.LAB)])
def test_a_new_field_of_a_value_that_is_handed_on_whole_makes_its_part_stale(path, part):
    before, after = (put(REQUEST, path.split("."), with_new_field(FIELDS[path], new)) for new in (1, 2))
    assert before.keys[part] != after.keys[part]


def test_every_exception_names_a_field_that_exists():
    assert set(MAKES_STALE) <= set(FIELDS)


def test_a_move_of_lambda_a_tab_a_zoom_and_a_setting_redraw_only_what_they_must():
    scene = scene_for(REQUEST)

    def redrawn(request):
        again = scene_for(request, scene)
        assert again.analysis is scene.analysis and again.sampler is scene.sampler
        return {name for name, card in again.cards.items() if card.whole is not scene.cards[name].whole}

    moved = REQUEST.smoothed(Smoothing(edf=scene.fit.edf + 1))
    assert make_plan(moved, scene).stale == Stale.FIT
    assert redrawn(moved) == set()
    zoomed = replace(REQUEST, zooms={scene.cards["fit"].axes: Zoom((1, 2), (-1, 1))})
    assert make_plan(zoomed, scene).chosen is scene.chosen
    assert redrawn(zoomed) == set()
    assert redrawn(replace(REQUEST, views={"fit": "residuals"})) <= {"fit", "spectrum", "hat"}
    assert redrawn(replace(REQUEST, settings=Settings.from_plain({"level": 0.5}))) == {"fit"}
    assert redrawn(replace(REQUEST, settings=Settings.from_plain({"grid_cell_size": 2}))) == set()
