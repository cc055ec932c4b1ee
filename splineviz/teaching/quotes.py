"""The figures that a lesson's text can quote, as {name}."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import cast

import numpy as np

from engine.constrained.fit import ConstrainedFit
from engine.core.abilities import Ability
from engine.core.choice import Rule
from engine.core.fit import Fit
from engine.diagnostics.hat_row import deleted_residual
from engine.diagnostics.outcome_summary import summarise
from engine.diagnostics.simulation import Experiment
from engine.linear.fit import LinearFit
from engine.multigrid.fit import MultigridFit
from engine.splines.long_curve.fit import LongCurveFit
from splineviz.charts.readings import Readout

_OF_THE_LAB = ("edf", "loss", "risk", "coverage", "worst_coverage", "interpolating")
NAMES = (
    *("n", "edf", "sigma", "gcv", "risk", "loss", "gcv_edf", "gml_edf", "risk_edf", "slope", "slope_error"),
    *(
        "p_value",
        "null_curved",
        "rank",
        "diagnostic",
        "overshoot",
        "cells",
        "leverage",
        "residual",
        "deleted_residual",
        "misfit",
        "roughness",
        "corner_edf",
    ),
    *("correlation", "down_weighted", "subject_sd", "least_noise_sd", "most_noise_sd"),
    *(f"lab_{criterion}_{figure}" for criterion in ("gcv", "gml") for figure in _OF_THE_LAB),
)
# A long curve must build its decomposition for these.
NEED_DECOMPOSITION = ("p_value", "null_curved")
_in_decimals = partial(Readout, style="decimals")
_in_percent = partial(Readout, style="percent")


@dataclass(frozen=True)
class Quotable:
    """It holds a fit, and what else is on show with it."""

    fit: Fit
    selected: tuple[int, ...] = ()
    experiment: Experiment | None = None

    def readings(self, names: Iterable[str]) -> dict[str, Readout]:
        """Returns those of the named figures that this fit has."""
        return {name: reading for name in names if (reading := self._reading(name))}

    def _reading(self, name: str) -> Readout | None:
        fit, model = self.fit, self.fit.model
        match name:
            case "n":
                return _in_decimals(fit.n, 0)
            case "edf":
                return _in_decimals(fit.edf, 1)
            case "sigma":
                return Readout(fit.sigma)
            case "gcv":
                return Readout(fit.gcv)
            case "risk" if fit.risk is not None:
                return Readout(fit.risk, 2)
            case "loss" if fit.risk is not None and (least := model.curve().minima["risk"][0].value):
                return _in_decimals(fit.risk / least, 2)
            case "gcv_edf" | "gml_edf" | "risk_edf":
                minima = model.curve().minima.get(name.removesuffix("_edf"))
                return _in_decimals(model.edf_at(minima[0].log10_nlam), 1) if minima else None
            case "slope" if fit.coefficient_names:
                return Readout(fit.coefficients[0])
            case "slope_error" if fit.coefficient_names:
                return Readout(fit.coefficient_errors[0], 2)
            case "rank" if model.can(Ability.SPECTRUM):
                return _in_decimals(fit.truncation.rank, 0)
            case "diagnostic" if model.can(Ability.SPECTRUM):
                return _in_decimals(fit.truncation.diagnostic, 4)
            case "overshoot" if model.can(Ability.CONSTRAINTS):
                return Readout(cast(ConstrainedFit, fit).overshoot, 2)
            case "cells" if model.can(Ability.GRID):
                return _in_decimals(cast(MultigridFit, fit).cells, 0)
        return (
            self._of_the_ridge_form(name)
            or self._of_the_noise(name)
            or self._of_the_row(name)
            or self._of_the_lab(name)
        )

    def _of_the_noise(self, name: str) -> Readout | None:
        fit, noise = self.fit, self.fit.model.noise
        match name:
            case "correlation" if noise.correlation is not None:
                return _in_decimals(noise.correlation, 2)
            case "down_weighted" if noise.outlier_weights is not None:
                return _in_decimals(len(noise.down_weighted.rows), 0)
            case "subject_sd" if noise.subjects is not None:
                return Readout(fit.subject_sd)
            case "least_noise_sd" if noise.spread_weights is not None:
                return Readout(fit.sigma / np.sqrt(noise.spread_weights.max()))
            case "most_noise_sd" if noise.spread_weights is not None:
                return Readout(fit.sigma / np.sqrt(noise.spread_weights.min()))
        return None

    def _of_the_ridge_form(self, name: str) -> Readout | None:
        fit, model = self.fit, self.fit.model
        if not model.can(Ability.RIDGE_FORM):
            return None
        match name:
            case "p_value":
                return Readout(model.ridge_form().null_test().p_value, 2)
            case "null_curved":
                return _in_percent(float(np.mean(model.ridge_form().null_test("gcv").simulated > 0)), 0)
            case "misfit":
                return Readout(np.sqrt(fit.rss))
            case "roughness":
                return Readout(np.sqrt(cast(LinearFit | LongCurveFit, fit).roughness))
            case "corner_edf" if model.l_curve.corner:
                return _in_decimals(model.edf_at(model.l_curve.corner.log10_nlam), 1)
        return None

    def _of_the_row(self, name: str) -> Readout | None:
        if not self.selected:
            return None
        fit, row = self.fit, np.array(self.selected[:1])
        match name:
            case "leverage":
                return _in_decimals(fit.leverage_at(row)[0], 2)
            case "residual" if not fit.model.can(Ability.CLASSES):
                return Readout(fit.residuals_at(row)[0], 2)
            case "deleted_residual" if fit.model.can(Ability.LAB):
                return Readout(deleted_residual(fit, row[0]), 2)
        return None

    def _of_the_lab(self, name: str) -> Readout | None:
        named = re.fullmatch(r"lab_(gcv|gml)_(\w+)", name)
        if self.experiment is None or named is None:
            return None
        criterion, figure = named.groups()
        summary = summarise(self.experiment.outcomes[Rule(criterion)], self.fit.n)
        return {
            "edf": _in_decimals(summary.median_edf, 1),
            "loss": _in_decimals(summary.median_inefficiency, 2),
            "risk": Readout(summary.median_risk, 2),
            "coverage": _in_percent(summary.mean_coverage, 0),
            "worst_coverage": _in_percent(summary.worst_coverage, 0),
            "interpolating": _in_percent(summary.share_interpolating, 1),
        }.get(figure)
