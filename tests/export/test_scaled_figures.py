"""Figures of a fit on a log scale are marked in the original units, as the page is."""

import holoviews as hv
import numpy as np
import pytest
from bokeh.models import ColorBar
from matplotlib.figure import Figure

from splineviz.analysis.recipe import Recipe
from splineviz.data.dataset import Dataset
from splineviz.export.figures.files import figure_file
from splineviz.render.elements import to_overlay
from splineviz.ui.state.compose import compose
from splineviz.ui.state.request import Request
from tests.analysis.stations import growth

MAP = Recipe("tps", {"x": ("dose", "heat"), "y": ("mass",)}, transform_y="log", transform_x=("dose",))


def card_of(view):
    request = Request(MAP, Dataset("growth", growth(), np.arange(150)), {"fit": view})
    return compose(request, None, lambda *_: None).cards["fit"]


def check(places, labels):
    assert len(places) >= 3
    assert np.exp(places) == pytest.approx(list(map(float, labels)))


@pytest.mark.parametrize("view", ["surface", "relief"])
def test_a_figure_files_axes_and_colour_bar(view, monkeypatch):
    figures, card = [], card_of(view)
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: figures.append(figure))
    figure_file(card.chart, card.frame, "", "svg")
    panel, *bars = figures[0].axes
    for ruler in (panel.xaxis, bars[0].yaxis if view == "surface" else panel.zaxis):
        check(ruler.get_ticklocs(), [label.get_text() for label in ruler.get_ticklabels()])


def test_a_bokeh_plots_axis_and_colour_bar():
    card = card_of("surface")
    figure = hv.render(to_overlay(card.chart, card.frame, "bokeh"), backend="bokeh")
    for ruler in (figure.xaxis[0], figure.select_one(ColorBar)):
        check(ruler.ticker.ticks, [ruler.major_label_overrides[tick] for tick in ruler.ticker.ticks])
