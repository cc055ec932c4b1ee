"""The figures that a lesson's text can quote, as {name}. Each is read off the fit on show."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.core.choice import Rule
from engine.core.fit import INTERPOLATION_SHARE, Fit
from engine.diagnostics.hat_row import Impulse
from engine.diagnostics.simulation import Experiment
from splineviz.charts.marks import number
from splineviz.teaching.lessons import FIGURE

UNAVAILABLE = "…"


@dataclass(frozen=True)
class Source:
    fit: Fit
    selected: tuple[int, ...] = ()
    experiment: Experiment | None = None


def _for_criterion(name: str) -> dict[str, Callable[[Any], str]]:
    def lab(source: Any) -> Any:
        return source.experiment.outcomes[Rule(name)]

    return {
        f"{name}_edf": lambda source: (
            f"{source.fit.model.edf_at(source.fit.model.curve().minima[name][0].log10_nlam):.1f}"
        ),
        f"lab_{name}_edf": lambda source: f"{np.median(lab(source).edf):.1f}",
        f"lab_{name}_loss": lambda source: f"{np.median(lab(source).inefficiency):.2f}",
        f"lab_{name}_coverage": lambda source: f"{lab(source).covered.mean():.0%}",
        f"lab_{name}_worst_coverage": lambda source: f"{lab(source).covered.min():.0%}",
        f"lab_{name}_interpolating": lambda source: (
            f"{np.mean(lab(source).edf > INTERPOLATION_SHARE * source.fit.n):.1%}"
        ),
    }


FIGURES: dict[str, Callable[[Any], str]] = {
    "n": lambda source: f"{source.fit.n:,}",
    "edf": lambda source: f"{source.fit.edf:.1f}",
    "sigma": lambda source: number(source.fit.sigma),
    "gcv": lambda source: number(source.fit.gcv),
    "risk": lambda source: number(source.fit.risk, 2),
    "loss": lambda source: f"{source.fit.risk / source.fit.model.curve().minima['risk'][0].value:.2f}",
    "slope": lambda source: number(source.fit.coefficients[0]),
    "slope_error": lambda source: number(source.fit.coefficient_errors[0], 2),
    "leverage": lambda source: f"{source.fit.leverage[source.selected[0]]:.2f}",
    "residual": lambda source: number(source.fit.residuals[source.selected[0]], 2),
    "deleted_residual": lambda source: number(
        Impulse(source.fit.model, source.selected[0]).deleted_residual(source.fit), 2
    ),
    "p_value": lambda source: number(source.fit.model.null_test().p_value, 2),
    "null_curved": lambda source: f"{np.mean(source.fit.model.null_test('gcv').simulated > 0):.0%}",
    "rank": lambda source: str(source.fit.truncation.rank),
    "diagnostic": lambda source: f"{source.fit.truncation.diagnostic:.4f}",
    "overshoot": lambda source: number(source.fit.overshoot, 2),
    "cells": lambda source: str(source.fit.cells),
    **_for_criterion("gcv"),
    **_for_criterion("gml"),
}


def quoted(text: str, source: Source | None) -> list[tuple[str, bool]]:
    """The text in pieces, each with whether it is a figure. One that this source lacks is shown as a gap."""
    return [
        (_figure(piece, source), True) if at % 2 else (piece, False)
        for at, piece in enumerate(FIGURE.split(text))
    ]


def _figure(name: str, source: Source | None) -> str:
    try:
        return FIGURES[name](source)
    except (AttributeError, IndexError, KeyError, TypeError, ValueError, ZeroDivisionError):
        return UNAVAILABLE
