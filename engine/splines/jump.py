"""A partial spline with a jump or a kink (Wahba 1990, section 6.1)."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from engine.core.abilities import Ability, no_new_response, revised
from engine.core.arrays import Array, blocks
from engine.core.derivatives import Derivative, why_spline_has_no_error, why_spline_has_none
from engine.core.errors import InputError, Note, Progress, no_progress, share_of
from engine.core.inputs import as_choice, as_number
from engine.core.noise.arguments import Kinds, Periods, asked_noise
from engine.core.search import even_grid
from engine.linear.null_space import first_dependent
from engine.splines.dense_thin_plate import DenseThinPlate
from engine.splines.kernel_model import KernelFit, KernelModel, KernelTerms

# Searching over the place as well as λ gives a rough fit many chances to win, so edf counts for more in V.
SEARCH_COST = 1.4
SEARCHED_LACKS = no_new_response("the place of its break was found from the response.")


class Jump(KernelModel[KernelFit]):
    """This is a smooth curve plus an unpenalised step (``kind="jump"``) or change of slope ("kink") at ``at``.

    With no ``at``, the gap between sites with the least V (at cost 1.4) is taken. The first coefficient is the jump's
    or the kink's size. The other options are those of ``PartialSpline``.
    """

    _fit_type = KernelFit
    lacks = revised(KernelModel.lacks, gains=[Ability.BREAK])

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        *,
        kind: str = "jump",
        at: float | None = None,
        covariates: ArrayLike | None = None,
        order: int | None = None,
        weights: ArrayLike | None = None,
        noise: Kinds = None,
        subject: ArrayLike | None = None,
        season: Periods = None,
        truth: ArrayLike | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._read_data(x, y, weights, truth, covariates, predictors=1)
        self.kind = as_choice(kind, "The kind of break", ("jump", "kink"))
        self._order, self._searched = order, at is None
        if at is not None:
            self.at = as_number(at, f"The place of the {kind}")
        self._solve_with(
            asked_noise(self.x, noise=noise, subject=subject, season=season), progress or no_progress
        )

    def _solve(self, progress: Progress) -> None:
        data, kind = self.data, self.kind
        self._smooth = DenseThinPlate(
            data.x,
            data.y,
            covariates=data.covariates,
            order=self._order,
            weights=self.given_weights,
            noise=self.noise,
            progress=share_of(progress, 0, 0.5),
        )
        self.smoothest = f"{self._smooth.smoothest} with the {kind}"
        sites = self._smooth.sites
        if self._searched:
            self.at = self._best_place()
        self.breaks = (self.at,)
        if first_dependent(self.null_basis(sites.points)) is not None:
            raise InputError(
                f"A {kind} at {self.at:g} cannot be told from the curve: it needs data on both sides. "
                f"Choose a place between {sites.points.min():g} and {sites.points.max():g}."
            )
        if self._searched:
            self.notes = (place_note(kind, self.at, f"{self.at:g}"),)
        self._decompose(sites, 0.0, share_of(progress, 0.5, 1))
        self.coefficient_names = (kind, *self.coefficient_names)

    def why_not(self, ability: Ability) -> str | None:
        if self._searched and ability in SEARCHED_LACKS:
            return SEARCHED_LACKS[ability]
        return super().why_not(ability)

    def kernel(self, points: Array, sites: Array) -> Array:
        return self._smooth.kernel(points, sites)

    def null_basis(self, points: Array) -> Array:
        return np.hstack([self._smooth.null_basis(points), self._break(points - self.at)])

    def why_no_derivative(self, order: int = 1) -> str | None:
        return why_spline_has_none(order, self._smooth.order, 1)

    def why_no_derivative_error(self, order: int = 1) -> str | None:
        return why_spline_has_no_error(order, self._smooth.order, 1)

    def derivative_terms(self, x: Array, derivative: Derivative) -> KernelTerms:
        """At the break itself, the derivative is that from the left, as the value is."""
        terms = self._smooth.derivative_terms(x, derivative)
        of_break = np.zeros_like(x)
        if self.kind == "kink" and derivative.order == 1:
            of_break[x > self.at] = self.derivative_step(0)
        return replace(terms, fixed=np.hstack([terms.fixed, of_break]))

    def _break(self, beyond: Array) -> Array:
        return np.where(beyond > 0, 1.0 if self.kind == "jump" else beyond, 0.0)

    def _best_place(self) -> float:
        """With A₀ the hat matrix without the break s, and q = s'(I − A₀)s, its size is β = s'(I − A₀)y/q.

        Then RSS = |(I − A₀)(y − βs)|², and edf gains |(I − A₀)s|²/q: so one decomposition serves every place.
        """
        form, spectrum, sites = self._smooth.form, self._smooth.spectrum, self._smooth.sites.points[:, 0]
        places = ((sites[:-1] + sites[1:]) / 2)[1:-1]
        if not places.size or spectrum.n < SEARCH_COST * (spectrum.null_size + 2):
            raise InputError(f"Too few points to search for a {self.kind}. Give its place, or add rows.")
        grid = even_grid(*spectrum.span(4), step=0.05)
        grid = grid[SEARCH_COST * (spectrum.edf(grid) + 1) < spectrum.n]
        removed, z = spectrum.removed(grid).T, spectrum.data.penalised
        least = []
        for block in blocks(len(places), len(sites), cells=2_000_000):
            rotated = form.rows.from_sites(self._break(sites - places[block, None])) @ form.vectors
            q, left = np.maximum(rotated**2 @ removed, np.finfo(float).tiny), rotated**2 @ removed**2
            size = (rotated * z) @ removed / q
            rss = spectrum.rss(grid) - 2 * size * ((rotated * z) @ removed**2) + size**2 * left
            least.append(
                (rss / (spectrum.n - SEARCH_COST * (spectrum.edf(grid) + left / q)) ** 2).min(axis=1)
            )
        return float(places[np.argmin(np.concatenate(least))])


def place_note(kind: str, place: float, in_words: str) -> Note:
    message = (
        f"V, with cost {SEARCH_COST}, found the {kind} at {in_words}. After such a search its standard error is too "
        "small to test it by."
    )
    return Note("place_searched", message, figures={"kind": kind, "place": place})
