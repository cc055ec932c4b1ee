"""The figures that a lesson's text can quote, as {name}. Each is read off the scene on show."""

from collections.abc import Callable
from typing import Any

import numpy as np

from engine.core.choice import Rule
from engine.core.fit import INTERPOLATION_SHARE
from engine.core.impulse import Impulse
from splineviz.lessons import FIGURE
from splineviz.plots.marks import number
from splineviz.ui.scene import Scene

UNAVAILABLE = "…"


def _for_criterion(name: str) -> dict[str, Callable[[Any], str]]:
    def lab(scene: Any) -> Any:
        return scene.experiment.outcomes[Rule(name)]

    return {
        f"{name}_edf": lambda scene: (
            f"{scene.fit.model.edf_at(scene.fit.model.curve().minima[name][0].log10_nlam):.1f}"
        ),
        f"lab_{name}_edf": lambda scene: f"{np.median(lab(scene).edf):.1f}",
        f"lab_{name}_loss": lambda scene: f"{np.median(lab(scene).inefficiency):.2f}",
        f"lab_{name}_coverage": lambda scene: f"{lab(scene).covered.mean():.0%}",
        f"lab_{name}_worst_coverage": lambda scene: f"{lab(scene).covered.min():.0%}",
        f"lab_{name}_interpolating": lambda scene: (
            f"{np.mean(lab(scene).edf > INTERPOLATION_SHARE * scene.fit.n):.1%}"
        ),
    }


FIGURES: dict[str, Callable[[Any], str]] = {
    "n": lambda scene: f"{scene.fit.n:,}",
    "edf": lambda scene: f"{scene.fit.edf:.1f}",
    "sigma": lambda scene: number(scene.fit.sigma),
    "gcv": lambda scene: number(scene.fit.gcv),
    "risk": lambda scene: number(scene.fit.risk, 2),
    "loss": lambda scene: f"{scene.fit.risk / scene.fit.model.curve().minima['risk'][0].value:.2f}",
    "slope": lambda scene: number(scene.fit.coefficients[0]),
    "slope_error": lambda scene: number(scene.fit.coefficient_errors[0], 2),
    "leverage": lambda scene: f"{scene.fit.leverage[scene.request.selected[0]]:.2f}",
    "residual": lambda scene: number(scene.fit.residuals[scene.request.selected[0]], 2),
    "deleted_residual": lambda scene: number(
        Impulse(scene.fit.model, scene.request.selected[0]).deleted_residual(scene.fit), 2
    ),
    "p_value": lambda scene: number(scene.fit.model.null_test().p_value, 2),
    "null_curved": lambda scene: f"{np.mean(scene.fit.model.null_test('gcv').simulated > 0):.0%}",
    "rank": lambda scene: str(scene.fit.truncation.rank),
    "diagnostic": lambda scene: f"{scene.fit.truncation.diagnostic:.4f}",
    "overshoot": lambda scene: number(scene.fit.overshoot, 2),
    "cells": lambda scene: str(scene.fit.cells),
    **_for_criterion("gcv"),
    **_for_criterion("gml"),
}


def quoted(text: str, scene: Scene | None) -> list[tuple[str, bool]]:
    """The text in pieces, each with whether it is a figure. One that this scene lacks is shown as a gap."""
    return [
        (_figure(piece, scene), True) if at % 2 else (piece, False)
        for at, piece in enumerate(FIGURE.split(text))
    ]


def _figure(name: str, scene: Scene | None) -> str:
    try:
        return FIGURES[name](scene)
    except (AttributeError, IndexError, KeyError, TypeError, ValueError, ZeroDivisionError):
        return UNAVAILABLE
