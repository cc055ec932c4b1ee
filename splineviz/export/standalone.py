"""One HTML file whose λ slider works with no server and no network: every frame is computed beforehand."""

import base64
import gzip
import json
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np
from bokeh.embed import json_item
from bokeh.resources import Resources
from jinja2 import Template

from engine.core.errors import Note, Progress
from engine.core.fit import Fit
from splineviz.assets import asset
from splineviz.charts.chart import Chart, Frame, Layer, Moment
from splineviz.charts.marks import decimals, number
from splineviz.render.figure import LiveFigure
from splineviz.render.key import chart_key

STOPS = 61


def standalone_page(
    title: str,
    credit: str,
    charts: Mapping[str, Chart],
    start: Moment,
    moment_at: Callable[[float], Moment],
    notes: Callable[[Fit], Sequence[Note]],
    progress: Progress,
) -> bytes:
    grid = start.fit.model.curve().log10_nlam
    places = np.union1d(np.linspace(grid[0], grid[-1], STOPS), start.fit.log10_nlam)
    stops = []
    for count, place in enumerate(places):
        progress("Computing the slider's stops", count / len(places))
        moment = replace(start, resting=False) if place == start.fit.log10_nlam else moment_at(place)
        fit, frames = moment.fit, {card: chart.frame(moment) for card, chart in charts.items()}
        status = (
            f"log₁₀(nλ) {decimals(place)} · λ {fit.lam:.4g} · edf {fit.edf:.1f} of {fit.n:,} · σ̂ "
            f"{number(fit.sigma)} · V {number(fit.gcv, 4)}"
        )
        cards = {card: _compact(charts[card], frame) for card, frame in frames.items()}
        stops.append({"status": status, "notes": [note.message for note in notes(fit)], "cards": cards})
    content = {
        "start": int(np.searchsorted(places, start.fit.log10_nlam)),
        "stops": stops,
        "cards": {card: _card(chart, start) for card, chart in charts.items()},
    }
    text = {name: asset(*name.split("/")).read_text(encoding="utf-8") for name in (
        "standalone.html", "css/theme.css", "css/controls.css", "css/card_header.css",
        "js/dom.js", "js/clip.js", "js/card_header.js", "js/standalone.js",
    )}  # fmt: skip
    packed = base64.b64encode(gzip.compress(json.dumps(content, separators=(",", ":")).encode(), 6)).decode()
    # render_js() would also link to the scripts of every Panel widget that has been imported.
    bokeh = "".join(f"<script>{code}</script>" for code in Resources("inline", components=["bokeh"]).js_raw)
    page = Template(text["standalone.html"], autoescape=True)
    return page.render(title=title, credit=credit, text=text, bokeh=bokeh, packed=packed).encode()


def _card(chart: Chart, moment: Moment) -> dict[str, Any]:
    # The stops hold no hover values, so the tooltips keep only what λ does not change.
    still = copy(chart)
    still.layers = [
        replace(layer, tooltips=[tip for tip in layer.tooltips if tip[1] in layer.data])
        for layer in chart.layers
    ]
    figure = LiveFigure(still, chart.frame(moment)).figure
    header = {
        "tabs": [["plot", chart.title]],
        "view": "plot",
        "help": chart.help,
        "formula": chart.formula,
        "key": chart_key(chart),
    }
    return {"figure": json_item(figure), "header": header}


def _compact(chart: Chart, frame: Frame) -> dict[str, Any]:
    layers = {layer.name: layer for layer in chart.layers}
    data = {
        name: {column: _column(layers[name], column, values) for column, values in columns.items()}
        for name, columns in frame.data.items()
        if columns
    }
    return {"caption": frame.caption, "warning": frame.warning, "data": data}


def _column(layer: Layer, name: str, values: Any) -> dict[str, Any]:
    """Whole steps from the least value, which compress well: one for each colour, or 1/100,000 of the range."""
    values = np.asarray(values, dtype=float)
    known = values[np.isfinite(values)]
    low, high = (known.min(), known.max()) if known.size else (0.0, 1.0)
    steps = 100_000
    if name == "image":
        (low, high), steps = layer.scale.axis.range if layer.scale else (0, 1), 255
    step = (high - low) / steps or 1.0
    codes = np.nan_to_num(np.clip(np.round((values - low) / step), 0, steps), nan=-1).astype(int)
    return {"low": float(low), "step": float(step), "codes": codes.ravel().tolist()}
