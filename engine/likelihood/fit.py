"""The fit of a penalised likelihood."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from engine.core.arrays import Array, blocks, read_only
from engine.core.errors import Note
from engine.core.fit import Fit
from engine.core.lazy import cached_property
from engine.core.truncation import Truncation
from engine.likelihood.newton import Estimate
from engine.likelihood.probe import GeneralizedProbe
from engine.linear.posterior import terms_of_sums

if TYPE_CHECKING:
    from engine.likelihood.model import Generalized

# Directions are always left out of a large problem. They are harmless until they would add this share to edf,
# when the fit moves by about a tenth of its standard error.
HARMLESS_SHARE = 0.1


class GeneralizedFit(Fit):
    """``fitted`` is each row's probability, or its expected count at its own exposure.

    ``predict`` is the probability, or the mean count at an exposure of 1. ``rss`` is Pearson's χ², so ``sigma`` is
    near 1 if the family is right.
    """

    model: "Generalized"

    @cached_property
    def estimate(self) -> Estimate:
        return self.model.path.estimate(self.log10_nlam)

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
    def dispersion(self) -> float:
        """Returns the factor on every variance: σ̂² for a quasi family, and otherwise 1."""
        return self.estimate.dispersion

    @property
    def count_shape(self) -> float | None:
        """Returns the negative binomial's shape, which is infinite for Poisson counts. Other families have None."""
        return self.model.count_shape

    @property
    def gml(self) -> float:
        return self.estimate.laplace

    @property
    def risk(self) -> float | None:
        return self.model.path.risk(self.estimate)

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
        spread = np.sqrt(self.dispersion * (1 - self.leverage).clip(min=1e-12))
        return read_only(
            np.divide(self.estimate.pearson_residuals, spread, out=np.zeros(self.n), where=spread > 0)
        )

    @property
    def coefficients(self) -> Array:
        """Returns the covariates' slopes, on the link's scale."""
        return self.estimate.theta[: len(self.coefficient_names)].copy()

    @property
    def coefficient_errors(self) -> Array:
        return np.sqrt(self.dispersion * np.diag(self.estimate.covariance)[: len(self.coefficient_names)])

    @property
    def truncation(self) -> Truncation:
        truncation = self.model.form.truncation(self._nlam / float(np.mean(self.estimate.weights)))
        # They would add about 1/diagnostic − 1.
        return replace(truncation, safe_above=1 / (1 + HARMLESS_SHARE * self.edf))

    @property
    def term_names(self) -> tuple[str, ...]:
        return tuple(self.model.terms)

    @property
    def term_log10_nlam(self) -> dict[str, Array]:
        """Returns log10(nλ/θ) for each curve, with its predictor divided by its range."""
        places = self.log10_nlam - np.log10(self.model.thetas)
        return {name: places[[axis]] for name, (axis,) in self.model.terms.items()}

    @property
    def term_edf(self) -> dict[str, float]:
        edf, owners = self.estimate.column_edf, self.model.basis.owners
        return {name: float(edf[owners == axis].sum()) for name, (axis,) in self.model.terms.items()}

    def joins(self, axis: int = 0) -> Array | None:
        smoother = next(each.smoother for each in self.model.basis.smooths if each.has_axis(axis))
        if smoother.knots is None:
            return None
        # Only an additive model's curves have knots, and each of those has one predictor.
        return smoother.knots[:, 0] * smoother.divisors[0]

    def term(self, name: str, x: ArrayLike) -> Array:
        """Returns one curve's share of η, at points with all the predictors. It averages zero over the rows."""
        return self.model.term_probe(name, x).mean(self)

    def term_error(self, name: str, x: ArrayLike) -> Array:
        return self.model.term_probe(name, x).standard_error(self)

    def predict(self, x: ArrayLike, covariates: ArrayLike | None = None, *, link: bool = False) -> Array:
        """Returns the probability or the mean count at an exposure of 1, or with ``link`` its logit or log."""
        probes = self._probes(x, covariates)
        return np.concatenate([(probe.link if link else probe).mean(self) for probe in probes])

    def standard_error(
        self, x: ArrayLike, covariates: ArrayLike | None = None, *, link: bool = False
    ) -> Array:
        """Returns Laplace's approximation on the link's scale. On the mean's it is also a linear one."""
        probes = self._probes(x, covariates)
        return np.concatenate([(probe.link if link else probe).standard_error(self) for probe in probes])

    def derivative(self, x: ArrayLike, order: int = 1, axis: int = 0, *, link: bool = False) -> Array:
        if not link:
            return super().derivative(x, order, axis)
        return self.model.link_derivative_probe(x, order, axis).mean(self)

    def derivative_error(self, x: ArrayLike, order: int = 1, axis: int = 0, *, link: bool = False) -> Array:
        """Returns an error that is approximate in the same ways as ``standard_error``."""
        if not link:
            return super().derivative_error(x, order, axis)
        return self.model.link_derivative_probe(x, order, axis).standard_error(self)

    def interval(
        self,
        x: ArrayLike,
        covariates: ArrayLike | None = None,
        level: float = 0.95,
        new_observation: bool = False,
        *,
        simultaneous: bool = False,
    ) -> tuple[Array, Array]:
        """Returns Laplace's interval on the link's scale, mapped back."""
        errors = self.standard_error(x, covariates, link=True)
        if simultaneous:
            half_width = self._simultaneous_multiple(x, covariates, level, new_observation) * errors
        else:
            half_width = self.interval_half_width(errors, level, new_observation)
        eta, mean = self.predict(x, covariates, link=True), self.model.family.mean
        return mean(eta - half_width), mean(eta + half_width)

    def as_predicted(self, values: Array, covariates: ArrayLike | None) -> Array:
        """Returns a value for each row, such as y, moved from the scale of ``fitted`` to that of ``predict``.

        Counts go to an exposure of 1 and to these covariates. Shares stay: no factor would keep them within [0, 1].
        """
        model, given = self.model, self.model.basis.covariates
        if model.family.is_binomial:
            return values
        shift = (given.at(covariates, self.n) - given.centred) @ self.coefficients
        return values * model.family.mean(shift - model.response.offset)

    def row_results(self) -> dict[str, Any]:
        results, response = super().row_results(), self.model.response
        if response.has_trials:
            results["fitted_successes"] = self.fitted * response.trials
        if response.has_exposure:
            results["fitted_rate"] = self.fitted / response.exposure
        return results

    def _covariance_of_sums(self, x: ArrayLike, covariates: ArrayLike | None, sums: Array) -> Array:
        """Returns Laplace's approximation, taken to the mean's scale by the delta method."""
        basis, estimate = self.model.basis, self.estimate
        points = basis.new_points(x, covariates)
        design = basis.at(points)
        on_link = sums * self.model.family.mean_derivatives(design @ estimate.theta)[0]
        # The tests for rounding error expect weights that sum to about 1.
        sizes = np.maximum(np.abs(on_link).sum(axis=1), np.finfo(float).tiny)
        on_link /= sizes[:, None]
        summed = on_link @ design
        covariance = summed @ estimate.covariance @ summed.T
        for smooth, theta in zip(basis.smooths, self.model.thetas, strict=True):
            unseen = terms_of_sums(smooth.smoother, points[:, smooth.axes], on_link)[2]
            covariance += theta * unseen / estimate.nlam
        return self.dispersion * covariance * np.outer(sizes, sizes)

    def _probes(self, x: ArrayLike, covariates: ArrayLike | None) -> Iterator[GeneralizedProbe]:
        basis = self.model.basis
        points = basis.new_points(x, covariates)
        return (
            GeneralizedProbe(self.model, points[block]) for block in blocks(len(points), basis.design.size)
        )

    def _own_notes(self) -> tuple[Note, ...]:
        notes, model = list(super()._own_notes()), self.model
        if model.response.is_binary and not notes and self.deviance < self.edf / 2:
            message = (
                "The fit all but separates the two classes, so its probabilities are too near 0 and 1, and its "
                "standard errors are unreliable. Try a larger λ, or another criterion."
            )
            notes.append(Note("near_interpolation", message, warning=True))
        if model.misses_pattern or not self.truncation.safe:
            effect = (
                "and the residuals hold a finer pattern that they cannot follow"
                if model.misses_pattern
                else "which may alter the fit at this λ"
            )
            message = (
                f"Only the {self.truncation.rank} smoothest directions are fitted, {effect}. For finer detail, fit "
                "a part of the predictors' range, or give a known cycle as covariates."
            )
            notes.append(Note("truncation", message, warning=True))
        if not self.estimate.converged:
            message = (
                "The search for the greatest likelihood stopped at a limit of splineviz, so this fit is only "
                "approximate. Try a larger λ."
            )
            notes.append(Note("iteration_limit", message, warning=True))
        return tuple(notes)
