"""The fit of a penalised likelihood."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from engine.core.arrays import Array, blocks, read_only
from engine.core.errors import Note
from engine.core.fit import Fit
from engine.core.lazy import cached_property
from engine.core.truncation import Truncation
from engine.likelihood.newton import Estimate

if TYPE_CHECKING:
    from engine.likelihood.model import Generalized


class GeneralizedFit(Fit):
    """``fitted`` and ``predict`` are means. ``rss`` is Pearson's χ², so ``sigma`` is near 1 if the family is right."""

    model: "Generalized"

    @cached_property
    def estimate(self) -> Estimate:
        return self.model.estimate(self.log10_nlam)

    @property
    def edf(self) -> float:
        return self.estimate.edf

    @property
    def rss(self) -> float:
        return self.estimate.pearson

    @property
    def deviance(self) -> float:
        return self.estimate.deviance

    @property
    def gml(self) -> float:
        return self.estimate.laplace

    @property
    def risk(self) -> float | None:
        return self.model.risk_of(self.estimate)

    @cached_property
    def fitted(self) -> Array:
        return read_only(self.estimate.mean)

    @cached_property
    def residuals(self) -> Array:
        return read_only(self.model.y - self.fitted)

    @cached_property
    def leverage(self) -> Array:
        return read_only(self.estimate.leverage)

    @cached_property
    def studentized_residuals(self) -> Array:
        return read_only(
            self.residuals / np.sqrt(self.estimate.variance * (1 - self.leverage).clip(min=1e-12))
        )

    @property
    def truncation(self) -> Truncation:
        return self.model.form.truncation(self._nlam / float(np.mean(self.estimate.variance)))

    def predict(self, x: ArrayLike, covariates: ArrayLike | None = None, *, link: bool = False) -> Array:
        """The mean, or with ``link`` its logit or log."""
        eta = np.concatenate([probe.link(self) for probe in self._probes(x, covariates)])
        return eta if link else self.model.family.mean(eta)

    def standard_error(
        self, x: ArrayLike, covariates: ArrayLike | None = None, *, link: bool = False
    ) -> Array:
        """On the link's scale it is Laplace's approximation; on the mean's, also a linear one."""
        return np.concatenate(
            [
                probe.link_error(self) if link else probe.standard_error(self)
                for probe in self._probes(x, covariates)
            ]
        )

    def _probes(self, x: ArrayLike, covariates: ArrayLike | None) -> Any:
        points = self.model.smoother.new_points(x, covariates)
        return (
            GeneralizedProbe(self.model, points[block]) for block in blocks(len(points), self.model.form.rank)
        )

    def _own_notes(self) -> tuple[Note, ...]:
        if self.truncation.safe:
            return super()._own_notes()
        message = f"Only the {self.truncation.rank} smoothest directions are fitted, which may alter the fit at this λ."
        return (*super()._own_notes(), Note("truncation", message, warning=True))


class GeneralizedProbe:
    def __init__(self, model: "Generalized", points: Array) -> None:
        self._model, self._points = model, points
        self._design = np.vstack([model.design_at(points[block]) for block in self._blocks])

    def link(self, fit: GeneralizedFit) -> Array:
        return self._design @ fit.estimate.theta

    def link_error(self, fit: GeneralizedFit) -> Array:
        seen = np.einsum("ij,ij->i", self._design @ fit.estimate.covariance, self._design)
        return np.sqrt(seen + self._unseen / fit.estimate.nlam)

    def mean(self, fit: GeneralizedFit) -> Array:
        return self._model.family.mean(self.link(fit))

    def standard_error(self, fit: GeneralizedFit) -> Array:
        return self._model.family.variance(self.link(fit)) * self.link_error(fit)

    def interval(self, fit: GeneralizedFit, multiple: float) -> tuple[Array, Array]:
        eta, spread = self.link(fit), multiple * self.link_error(fit)
        return self._model.family.mean(eta - spread), self._model.family.mean(eta + spread)

    @property
    def _blocks(self) -> Any:
        return blocks(len(self._points), self._model.form.rows.sites)

    @cached_property
    def _unseen(self) -> Array:
        smoother = self._model.smoother
        return np.concatenate(
            [
                smoother.form.variance_terms(smoother.evaluation(self._points[block]))[2]
                for block in self._blocks
            ]
        )
