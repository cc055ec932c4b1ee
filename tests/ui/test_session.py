from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from splineviz.analysis import recipe_changes
from splineviz.analysis.recipe import Recipe, Smoothing
from splineviz.analysis.saved import Saved
from splineviz.data.dataset import Dataset
from splineviz.examples import EXAMPLES
from splineviz.examples.example import SimulationSettings
from splineviz.render.painter import describe_frame
from splineviz.render.wire import pack
from splineviz.ui.runtime.shared import SHARED


def own_table(**columns):
    frame = pd.DataFrame(columns)
    return lambda: Dataset("own.csv", frame, np.arange(len(frame)) + 2)


def check_every_tab(user):
    session = user.session
    assert session.notices.problem is None
    for card, shown in session.scene.cards.items():
        for view in shown.tabs:
            session.view.show_tab(card, view)
            now = user.settle().cards[card]
            assert (session.notices.problem, now.view) == (None, view)
            if now.chart.layers:
                axes = now.chart.x, now.chart.y
                assert all(np.isfinite(axis.range).all() and axis.range[0] < axis.range[1] for axis in axes)
                assert "nan" not in now.frame.caption
                for layer in now.chart.layers:
                    columns = now.chart.columns_of(layer, now.frame)
                    assert len({len(columns[name]) for name in ("x", "y", "low") if name in columns}) <= 1
            assert pack(describe_frame(now.frame))
            assert session.scene.path.draft_at(session.scene.fit.log10_nlam + 0.1)


# One example for each way that a model can be drawn. A browser test opens all the rest.
KINDS = {(each.model, min(len(each.columns["x"]), 3)): name for name, each in reversed(EXAMPLES.items())}


@pytest.mark.parametrize("name", KINDS.values())
@pytest.mark.slow
def test_every_kind_of_fit_opens_on_every_tab_and_reaches_both_ends_of_the_slider(visitor, name):
    user = visitor(name, draw=SimulationSettings(2000, 0.1) if EXAMPLES[name].model == "multigrid" else None)
    criterion = user.session.scene.cards["criterion"].chart
    first_curve = next(layer.data["y"] for layer in criterion.layers if layer.name == "series0")
    assert np.ptp(np.clip(first_curve, *criterion.y.range)) > 0.3 * np.ptp(criterion.y.range)
    check_every_tab(user)
    edfs = []
    for end in user.session.scene.analysis.model.curve().log10_nlam[[0, -1]]:
        user.session.editor.smooth(Smoothing(log10_nlam=end))
        edfs.append(user.settle().fit.edf)
        assert user.session.notices.problem is None
    assert edfs[0] > edfs[1]


def test_real_data_have_their_credit():
    assert all(each.credit or each.simulation for each in EXAMPLES.values())


@pytest.mark.parametrize("dimension", [1, 2])
@pytest.mark.parametrize("response", ["constant", "linear", "exact", "offset"])
@pytest.mark.slow
def test_degenerate_responses_still_draw(visitor, dimension, response):
    x = np.random.default_rng(0).random((40, dimension))
    y = {
        "constant": 3 + 0 * x[:, 0],
        "linear": x[:, 0],
        "exact": np.sin(5 * x[:, 0]),
        "offset": 1e9 + x[:, 0] ** 2,
    }
    user = visitor("mcycle")
    user.session.files.load(own_table(**{f"x{j}": x[:, j] for j in range(dimension)}, z=y[response]))
    assert user.settle().analysis.names("y") == ("z",)
    check_every_tab(user)


def test_new_noise_reuses_the_decomposition_and_keeps_a_manual_lambda(visitor):
    user = visitor("wahba_wold")
    user.session.editor.smooth(Smoothing(lam=1e-3))
    before = user.settle()
    user.session.editor.redraw(SimulationSettings(100, 0.2, seed=5))
    after = user.settle()
    assert after.analysis.model.form is before.analysis.model.form
    assert after.fit.lam == pytest.approx(1e-3)
    assert after.fit.rss != before.fit.rss


def test_the_latest_request_wins_and_a_drag_rebuilds_nothing(visitor):
    user = visitor("mcycle")
    before = user.session.scene
    for ticket, place in enumerate(np.linspace(0, 2, 20), start=1):
        user.session.editor.smooth(Smoothing(log10_nlam=place))
        user.session.fitting.acknowledge(ticket)
    after = user.settle()
    assert (after.fit.log10_nlam, user.session.fitting.answered) == (2, 20)
    assert all(after.cards[card].chart is before.cards[card].chart for card in after.cards)


def test_a_failure_keeps_the_last_fit_and_its_slider_working(visitor):
    user = visitor("topo")
    session, before = user.session, user.session.scene
    session.editor.edit(recipe_changes.with_option(session.recipe, "order", 1))
    assert user.settle() is before
    assert "2m > d" in session.notices.problem.message
    assert not session.current
    session.editor.smooth(Smoothing(edf=10))
    session.fitting.acknowledge(1)
    assert user.settle().fit.edf == pytest.approx(10)
    session.editor.smooth(Smoothing(lam="many"))
    session.fitting.acknowledge(2)
    assert user.settle().fit.edf == pytest.approx(10)
    assert session.fitting.answered == 2


def test_too_many_sites_are_declined_and_the_session_goes_on(visitor):
    user = visitor("topo")
    before, x = user.session.scene, np.random.default_rng(0).random((4, 200_000))
    table = own_table(x1=x[0], x2=x[1], x3=x[2], z=x[3])()
    user.session.files.load(lambda: Saved(Recipe("tps", {"x": ("x1", "x2", "x3"), "y": ("z",)}), table))
    assert user.settle() is before
    assert "320.0 GB" in user.session.notices.problem.message


def test_a_map_of_a_partial_spline_follows_the_held_covariate(visitor):
    user = visitor("colorado")
    user.session.view.adjust("smooth_part", True)
    low = user.settle()
    user.session.view.adjust("hold elevation", 2800.0)
    high = user.settle()
    before, after = (scene.cards["fit"].frame for scene in (low, high))
    assert "elevation = 2800 m" in after.caption
    change = after.data["surface"]["image"] - before.data["surface"]["image"]
    assert change == pytest.approx(1000 * high.fit.coefficients[0], rel=1e-5)


def test_many_rows_are_drawn_as_a_labelled_sample_with_the_highest_leverage(visitor):
    rng = np.random.default_rng(0)
    x = np.r_[rng.integers(0, 50, 20_000), 80].astype(float)
    user = visitor("mcycle")
    user.session.files.load(own_table(x=x, z=np.sin(x / 9) + rng.normal(size=len(x))))
    scene = user.settle()
    assert len(scene.sampler.whole.rows) == 2000
    assert 20_000 in scene.sampler.whole.rows
    assert "sample of 2,000 of 20,001" in scene.cards["fit"].frame.caption


def test_blanking_hides_only_cells_far_from_the_sites(visitor):
    user = visitor("airquality")
    user.session.editor.edit(replace(user.session.recipe, options={"scale": "range"}))
    user.session.view.adjust("blank", True)
    fit_card = user.settle().cards["fit"]
    chart, blank = fit_card.chart, np.isnan(fit_card.frame.data["surface"]["image"])
    assert 0.05 < blank.mean() < 0.7
    assert not blank[
        np.searchsorted(chart.rows, chart.sites[1]), np.searchsorted(chart.columns, chart.sites[0])
    ].any()


def test_multigrid_previews_each_grid_and_cancelling_brings_back_the_last_fit(visitor):
    user = visitor("topo")
    session, before, seen = user.session, user.session.scene, []
    session.fitting.param.watch(lambda event: event.new is before or seen.append(event.new), "scene")
    session.editor.choose_model("multigrid")
    while not seen:
        user.turn()
    assert seen[0].is_preview
    session.cancel()
    assert user.settle() is before
    seen.clear()
    SHARED.clear()
    session.editor.choose_model("multigrid")
    grids = user.settle().analysis.model.grids
    assert [scene.analysis.model.cells for scene in seen] == [grid.cells for grid in grids]
    check_every_tab(user)
