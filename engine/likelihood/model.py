"""Thin plate splines for 0/1 and count responses. For two classes this is Villalobos's log-ratio estimate."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from engine.constrained.classes import read_labels
from engine.core.arrays import Array, read_only
from engine.core.choice import CRITERION_NAMES, Rule
from engine.core.errors import InputError, Note, Progress, no_progress, share_of
from engine.core.inputs import as_choice, as_columns, as_vector
from engine.core.model import Curve, Model
from engine.core.search import Minimum, even_grid, grid_minima, refined_minima
from engine.likelihood.families import FAMILIES
from engine.likelihood.fit import GeneralizedFit, GeneralizedProbe
from engine.likelihood.newton import Estimate, Likelihood
from engine.linear.spectrum import Spectrum
from engine.splines.thin_plate import ThinPlate

# Every λ needs Newton steps of its own, so only this many of the smoothest directions are fitted.
MOST_DIRECTIONS = 200
PATH_STEP, DEEPEST_DECADES = 0.2, 8
ROOTS = ("schall", "iterated_ubr")


class Generalized(Model[GeneralizedFit]):
    """Minimises deviance/n + λ J_m(η), with η the logit ("binomial") or the log mean ("poisson").

    With no ``family``, a response of two values is binomial; the later in sorted order counts as 1. ``truth``
    is the true mean. The other options are those of ``ThinPlate``.
    """

    _fit_type = GeneralizedFit
    criteria = ("gml", "schall", "ubre", "iterated_ubr")
    criterion_labels: ClassVar[Mapping[str, str]] = {**CRITERION_NAMES, "gml": "Laplace"}
    criteria_spelt_out: ClassVar[Mapping[str, str]] = {
        "gml": "approximate likelihood",
        "schall": "fixed-point iteration",
    }
    criterion_names: ClassVar[Mapping[str, str]] = {
        **CRITERION_NAMES,
        "gml": "the Laplace criterion",
        "schall": "the Schall fixed point",
    }

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        family: str | None = None,
        *,
        order: int | None = None,
        scale: str = "none",
        truth: ArrayLike | None = None,
        progress: Progress | None = None,
    ) -> None:
        progress = progress or no_progress
        self.n = len(as_columns(x, "x").values)
        self._read_response(y, family, truth)
        self.smoother = ThinPlate(x, self.y, order=order, scale=scale, progress=share_of(progress, 0, 0.4))
        self.weights, self.divisors = self.smoother.weights, self.smoother.divisors
        self.notes += self.smoother.notes
        self.smoothest = (
            f"{self.smoother.smoothest} in the {'logit' if self.family.name == 'binomial' else 'log'}"
        )
        self.form = form = self.smoother.form.truncated(MOST_DIRECTIONS)
        self.spectrum = Spectrum(form, self.y)
        rows, free = form.rows, form.null_space.size
        design = (
            np.hstack([form.null_space.basis, form.vectors * np.sqrt(form.eigenvalues)])
            / rows.site_root_weights[:, None]
        )
        if self.family.separates(design[:, :free], np.bincount(rows.index, self.y) / np.bincount(rows.index)):
            raise InputError(
                f"The zeros are separated from the rest by {self.smoother.smoothest}, so "
                "the likelihood has no maximum. "
                "Use the class probabilities model, or other predictors."
            )
        self._likelihood = Likelihood(self.family, design, free, rows.index, self.y)
        self._follow_path(share_of(progress, 0.4, 1))

    def curve(self) -> Curve:
        return self._curve

    def edf_at(self, log10_nlam: float) -> float:
        return self.estimate(log10_nlam).edf

    def estimate(self, log10_nlam: float) -> Estimate:
        """Started from the nearest λ of the path, so the answer has no history."""
        return self._likelihood.maximise(
            10.0**log10_nlam, self._path[int(np.argmin(np.abs(self._grid - log10_nlam)))]
        )

    def minima(self, rule: Rule) -> tuple[Minimum, ...]:
        name = "laplace" if rule.criterion == "gml" else rule.criterion
        if name not in self._chosen:
            self._chosen[name] = (self._first_root(name),) if name in ROOTS else self._refined(name)
        return self._chosen[name]

    def probe(
        self, x: ArrayLike, covariates: ArrayLike | None = None, progress: Progress = no_progress
    ) -> GeneralizedProbe:
        progress("Evaluating the fit", 0.0)
        return GeneralizedProbe(self, self.smoother.new_points(x, covariates))

    def design_at(self, points: Array) -> Array:
        form, functionals = self.form, self.smoother.evaluation(points)
        null = form.null_part(functionals)
        return np.hstack(
            [null, (functionals.penalised - null @ form.cross) @ form.vectors / np.sqrt(form.eigenvalues)]
        )

    def risk_of(self, estimate: Estimate) -> float | None:
        """The mean Kullback-Leibler divergence from the truth."""
        return (
            None
            if self.truth is None
            else float(np.mean(self.family.deviances(self.truth, estimate.eta))) / 2
        )

    def _read_response(self, y: ArrayLike, family: str | None, truth: ArrayLike | None) -> None:
        cells = np.ravel(np.asarray(y, dtype=object))
        if family is None:
            family = (
                "binomial"
                if len(set(map(str, cells))) <= 2 or any(isinstance(each, str) for each in cells)
                else "poisson"
            )
        self.family = FAMILIES[as_choice(family, "The family", tuple(FAMILIES))]
        self.default_criterion = "schall" if family == "binomial" else "gml"
        if family == "binomial":
            classes, codes = read_labels(y, self.n)
            if len(classes) > 2:
                raise InputError(
                    f"A 0/1 response has two values, and this has {len(classes)}. Use the class "
                    "probabilities model, or the Poisson family for counts."
                )
            self.y = read_only(codes.astype(float))
            if classes.tolist() != [0, 1]:
                self.notes = (Note("coded", f"“{classes[1]}” counts as 1, and “{classes[0]}” as 0."),)
        else:
            self.y = as_vector(y, "y", self.n)
            if (bad := self.y[(self.y < 0) | (self.y % 1 != 0)]).size:
                raise InputError(
                    f"Counts are whole numbers from 0 up, but the response has {bad[0]:g}. Choose a "
                    "column of counts or of two classes."
                )
        self.truth = None if truth is None else as_vector(truth, "truth", self.n)
        if self.truth is not None and (
            self.truth.min() < 0 or (family == "binomial" and self.truth.max() > 1)
        ):
            raise InputError(
                "The true values must be means: probabilities, or expected counts. Correct them, or leave them out."
            )

    def _follow_path(self, progress: Progress) -> None:
        # The variances weight the problem, so they shift the useful range of λ.
        self.log10_variance = float(
            np.log10(self.family.variance(self.family.link(np.mean(self.y, keepdims=True))))[0]
        )
        lower, upper = np.add(self.spectrum.span(2), self.log10_variance)
        self._grid = even_grid(max(lower, upper - 2 - DEEPEST_DECADES), upper + 1, PATH_STEP)
        self._path: list[Array] = []
        names, scores = ("edf", "gcv", "laplace", "ubre", *ROOTS), []
        for step, place in enumerate(self._grid[::-1]):
            progress("Maximising the likelihood along λ", step / len(self._grid))
            estimate = self._likelihood.maximise(10.0**place, self._path[0] if self._path else None)
            self._path.insert(0, estimate.theta)
            scores.append([*(getattr(estimate, name) for name in names), self.risk_of(estimate) or 0.0])
        self._scores = dict(zip((*names, "risk"), read_only(np.array(scores[::-1]).T), strict=True))
        self._chosen: dict[str, tuple[Minimum, ...]] = {}
        minima = {"gcv": grid_minima(self._grid, self._scores["gcv"]), "gml": self.minima(Rule("gml"))}
        risk = None if self.truth is None else self._scores["risk"]
        if risk is not None:
            minima["risk"] = grid_minima(self._grid, risk)
        self._curve = Curve(
            read_only(self._grid),
            self._scores["edf"],
            self._scores["gcv"],
            self._scores["laplace"],
            risk,
            minima,
        )
        progress("Solved", 1.0)

    def _refined(self, name: str) -> tuple[Minimum, ...]:
        score = np.vectorize(lambda t: getattr(self.estimate(t), name), otypes=[float])
        return refined_minima(score, self._grid, self._scores[name], precision=1e-6)

    def _first_root(self, name: str) -> Minimum:
        """Coming down from the smoothest fit."""
        settled = np.flatnonzero(self._scores[name] <= 0)
        if not settled.size or settled[-1] == len(self._grid) - 1:
            return (
                Minimum(float(self._grid[-1]), 0, "upper")
                if settled.size
                else Minimum(float(self._grid[0]), 0, "lower")
            )
        bracket = self._grid[settled[-1] : settled[-1] + 2]
        return Minimum(float(brentq(lambda t: getattr(self.estimate(t), name), *bracket, xtol=1e-8)), 0)

    def _within_reach(self, log10_nlam: float) -> float:
        if log10_nlam < self._grid[0] - 2:
            raise InputError(
                "That λ is too small for the likelihood to be maximised. Use "
                f"{10 ** (self._grid[0] - 2) / self.n:.2g} or more."
            )
        return super()._within_reach(log10_nlam)
