"""The posterior covariance and draws of a fit in the ridge form (Wahba 1990, section 1.5 and chapter 5).

At fixed points the posterior covariance is σ²(AA' + S diag(1/(e + nλ)) S' + U/nλ), where A belongs to the unpenalised
terms, S to the directions that the data see, and U is the prior covariance that no data at these sites can reduce.
None of the three depends on λ. So with standard normal numbers ξ that are drawn once,

    f̂ + σ(Aξ₁ + S ξ₂/√(e + nλ) + √U ξ₃/√nλ)

is a draw at every λ, and moves smoothly with it.
"""

import numpy as np

from engine.core.arrays import Array, row_squares
from engine.core.errors import TooLargeError
from engine.core.fit import Fit
from engine.core.inputs import as_whole_number
from engine.linear.basis import RidgeForm
from engine.linear.decomposition import Functionals

# U is decomposed, at a cost that grows as the cube of the number of points.
MAX_POINTS, MAX_CELLS = 4000, 50_000_000


def terms_of_sums(model: RidgeForm, points: Array, sums: Array) -> tuple[Array, Array, Array]:
    """Returns A, S and U for weighted sums of the values at the points. ``sums`` has a row for each."""

    def of_sums(matrix: Array | float) -> Array:
        if isinstance(matrix, np.ndarray):
            return sums @ matrix @ sums.T
        return np.zeros((len(sums), len(sums)))

    values = model.evaluation(points)
    prior, omitted = map(of_sums, model.prior_covariances(points))
    functionals = Functionals(sums @ values.free, sums @ values.penalised, np.diag(prior), np.diag(omitted))
    null, seen, unseen = model.form.covariance_terms(functionals, prior, omitted)
    # These variances are free of the rounding error that a small λ would magnify.
    variances = np.maximum(model.form.variance_terms(functionals)[2], 0)
    bounds = np.sqrt(np.outer(variances, variances))
    unseen = np.clip(unseen, -bounds, bounds)
    np.fill_diagonal(unseen, variances)
    return null, seen, unseen


class PosteriorDraws:
    """Holds ``count`` draws at fixed points, for fit after fit of one model."""

    def __init__(self, model: RidgeForm, points: Array, count: int, seed: int = 0) -> None:
        form, count = model.form, as_whole_number(count, "The number of draws", least=1)
        if len(points) > MAX_POINTS:
            raise TooLargeError(
                f"Draws can be made at up to {MAX_POINTS:,} points, not {len(points):,}. Use a coarser grid."
            )
        if count > (most := MAX_CELLS // (len(points) + form.rank)):
            raise TooLargeError(f"There is room for {most:,} draws at these points. Ask for fewer.")
        random = np.random.default_rng(as_whole_number(seed, "The seed", least=0))
        functionals = model.evaluation(points)
        null, self._seen, unseen = form.covariance_terms(functionals, *model.prior_covariances(points))
        root = _root(unseen, form.variance_terms(functionals)[2])
        self._eigenvalues = form.eigenvalues
        self._null = random.standard_normal((count, null.shape[1])) @ null.T
        self._normals = random.standard_normal((count, form.rank))
        self._unseen = random.standard_normal((count, len(points))) @ root.T

    def deviations(self, fit: Fit) -> Array:
        """Returns each draw less the fit, one a row."""
        nlam = 10.0**fit.log10_nlam
        seen = (self._normals / np.sqrt(self._eigenvalues + nlam)) @ self._seen.T
        return fit.sigma * (self._null + seen + self._unseen / np.sqrt(nlam))


def _root(covariance: Array, variances: Array) -> Array:
    """Returns a root whose rows match the variances, which are free of the rounding error that a small λ magnifies."""
    is_free = variances > 0
    values, vectors = np.linalg.eigh(covariance * np.outer(is_free, is_free))
    root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    sizes = row_squares(root)
    return root * np.sqrt(np.divide(variances, sizes, out=np.zeros(len(sizes)), where=sizes > 0))[:, None]
