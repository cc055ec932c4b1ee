"""The opening example's four charts, redrawn the usual way: through DynamicMaps."""

import holoviews as hv
import panel as pn

from splineviz.analysis.recipe import Recipe
from splineviz.charts.chart import Chart, FrameState
from splineviz.examples import OPENING_EXAMPLE, find_example
from splineviz.render.elements import to_overlay
from splineviz.ui.state.compose import compose
from splineviz.ui.state.request import Request

scene = compose(Request(Recipe.of_example(find_example(OPENING_EXAMPLE))), None, lambda *_: None)
model = scene.analysis.model
grid = model.curve().log10_nlam
slider = pn.widgets.FloatSlider(start=grid[0], end=grid[-1], value=scene.fit.log10_nlam, step=0.01, width=500)
pipe = hv.streams.Pipe(data=scene.fit)
slider.param.watch(lambda event: pipe.send(model.fit(log10_nlam=event.new)), "value")
hv.renderer("bokeh").webgl = False


def dynamic(chart: Chart) -> pn.pane.HoloViews:
    def draw(data: object) -> hv.Overlay:
        return to_overlay(chart, chart.frame(FrameState(data)), "bokeh")

    return pn.pane.HoloViews(hv.DynamicMap(draw, streams=[pipe]), width=500, height=320, linked_axes=False)


pn.Column(slider, pn.GridBox(*(dynamic(card.chart) for card in scene.cards.values()), ncols=2)).servable()
