"""The λ slider with its criteria, and the line of figures under it."""

import uuid
from dataclasses import replace
from typing import Any, ClassVar

from bokeh import events
from bokeh.models import CustomJS
from panel.viewable import Viewer

from engine.core.choice import NEED_SIGMA
from splineviz.assets import asset
from splineviz.charts.marks import decimals, number
from splineviz.ui.controls.component import Component, script, stylesheet
from splineviz.ui.state.scene import Scene
from splineviz.ui.state.session import Session


class LambdaSlider(Component):
    _esm = script("lambda_bar")
    _stylesheets: ClassVar[list[str]] = [stylesheet("controls"), stylesheet("lambda_bar")]


class LambdaBar(Viewer):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        # The name of the browser event by which a drag on a plot reaches this slider.
        self._channel = f"splineviz-{uuid.uuid4().hex}"
        self._slider = LambdaSlider(self._receive)
        session.param.watch(self._update, ["scene", "answered"])
        self._update()

    def __panel__(self) -> LambdaSlider:
        return self._slider

    def follow(self, figure: Any) -> None:
        """Let drags and taps on a figure whose x axis is log10(nλ) move the slider."""
        code = asset("js", "drag_lambda.js").read_text(encoding="utf-8")
        callback = CustomJS(args={"channel": self._channel}, code=code)
        for event in (events.Pan, events.PanEnd, events.Tap):
            figure.js_on_event(event, callback)

    def _receive(self, message: dict[str, Any]) -> None:
        session, way, value = self._session, message["way"], message["value"]
        if session.scene is None or way not in ("criterion", "log10_nlam", "lam", "edf"):
            return
        smoothing = session.recipe.smoothing.by(**{way: value})
        if value in NEED_SIGMA and smoothing.sigma is None:
            draw = session.scene.request.recipe.draw
            start = draw.noise if draw and draw.noise else float(f"{session.scene.fit.sigma:.2g}")
            smoothing = replace(smoothing, sigma=start)
        session.smooth(smoothing, bool(message["resting"]), int(message["ticket"]))

    def _update(self, *_: Any) -> None:
        session = self._session
        state = {"channel": self._channel, "answered": session.answered}
        scene = session.scene
        self._slider.show(
            state | (_describe(scene) if scene else {}), not (scene and scene.request.is_passing)
        )


def _describe(scene: Scene) -> dict[str, Any]:
    fit, model = scene.fit, scene.analysis.model
    grid = model.curve().log10_nlam
    given = fit.criterion in NEED_SIGMA
    noise = ("σ", "The noise, as given") if given else ("σ̂", "The estimated noise: √(RSS/(n − edf))")
    figures = [
        ["log₁₀(nλ)", decimals(fit.log10_nlam), "The slider's scale: n times λ, in decades"],
        ["edf", f"{fit.edf:.1f} of {fit.n:,}", "Effective degrees of freedom, out of the number of rows"],
        [noise[0], number(fit.sigma), noise[1]],
        ["V", number(fit.gcv, 4), "The GCV score: n RSS/(n − edf)²"],
    ]
    return {
        "range": [float(grid[0]), float(grid[-1])],
        "value": fit.log10_nlam,
        "lam": f"{fit.lam:.4g}",
        "edf": f"{fit.edf:.2f}",
        "criterion": fit.criterion or "",
        "criteria": [[name, model.criterion_labels[name]] for name in model.criteria],
        "figures": figures,
        "how": _how_chosen(scene),
        "notes": [[note.message, note.warning] for note in scene.notes],
    }


def _how_chosen(scene: Scene) -> str:
    criterion, smoothing = scene.fit.criterion, scene.request.recipe.smoothing
    if scene.request.is_preview:
        return "a preview, while the work goes on"
    if criterion is None:
        return "λ set by hand"
    name = scene.analysis.model.criterion_names[criterion]
    cost = f" with cost {smoothing.cost:g}" if criterion == "gcv" and smoothing.cost != 1 else ""
    return f"λ by {name if name[1].isupper() else name[0].lower() + name[1:]}{cost}"
