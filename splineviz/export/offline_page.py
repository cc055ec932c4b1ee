"""One HTML file whose λ slider works with no server and no network: the page's own painter, with the whole path."""

import base64
import gzip
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from jinja2 import Template

from engine.core.errors import Note, Progress
from splineviz.analysis.build import Analysis
from splineviz.assets import asset
from splineviz.charts.chart import FrameState
from splineviz.render.bundle import bundle, stylesheet
from splineviz.render.painter import describe_chart, describe_figures, describe_frame, describe_notes
from splineviz.render.path import MAX_SECONDS_FOR_EXACT_FITS, LambdaPath
from splineviz.render.wire import Packed, pack


def offline_page(title: str, credit: str, views: Sequence[dict[str, Any]]) -> bytes:
    """Makes the page of one view, or of a lesson's views, each of which then has its step under "lesson"."""
    page = Template(asset("offline.html").read_text(encoding="utf-8"), autoescape=True)
    return page.render(
        title=title,
        credit=credit,
        is_lesson="lesson" in views[0],
        styles=stylesheet("theme", "controls", "bar", "cards", "lesson"),
        script=bundle("offline.js"),
        packed=packed_views(views),
    ).encode()


def packed_views(views: Sequence[dict[str, Any]]) -> str:
    """Returns the text that offline.js plays."""
    return base64.b64encode(gzip.compress(pack(list(views)), 6)).decode()


def offline_view(
    analysis: Analysis,
    notes: Sequence[Note],
    path: LambdaPath,
    start: FrameState,
    how: str,
    shape: float | None,
    progress: Progress,
) -> dict[str, Any]:
    path, fit = replace(path, with_hints=False), start.fit
    cards = {
        card: {
            "tabs": [["plot", chart.title]],
            "view": "plot",
            "chart": describe_chart(chart),
            "frame": describe_frame(chart.frame(start), with_hint=False),
            "zoom": None,
        }
        for card, chart in path.charts.items()
    }
    scene = {
        **describe_figures(analysis, fit, path.readings_of(fit)),
        "how": how,
        "notes": describe_notes(notes),
        "cards": cards,
        "aspect": shape,
        "is_live": True,
        "look": "current",
        "answered": 0,
    }
    return {"scene": scene, "stretches": _whole_path(path, fit.log10_nlam, progress)}


def _whole_path(path: LambdaPath, around: float, progress: Progress) -> list[Packed]:
    stretches, done = path.stretches(around), {}
    deadline = time.monotonic() + MAX_SECONDS_FOR_EXACT_FITS
    for count, stretch in enumerate(stretches):
        if stretch.replaces_draft and time.monotonic() > deadline:
            break
        share = count / len(stretches)
        done[stretch.start] = path.stops(stretch, lambda stage, _, share=share: progress(stage, share))  # type: ignore[misc]
    return list(done.values())
