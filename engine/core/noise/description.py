"""What a model knows of its noise: first what was asked for, and then what was learnt."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from engine.core.abilities import Ability, Lacks, no_new_response
from engine.core.arrays import Array, Indices
from engine.core.lazy import cached_property
from engine.core.noise.season import Season
from engine.core.noise.subjects import Subjects
from engine.core.outliers import NO_OUTLIERS, Outliers

if TYPE_CHECKING:
    from engine.core.noise.spread import Spread

OUTLIERS, CHANGING, CORRELATED = "outliers", "changing", "correlated"
# The ability that each kind of noise needs.
KINDS = {
    OUTLIERS: Ability.OUTLIER_WEIGHTS,
    CHANGING: Ability.CHANGING_NOISE,
    CORRELATED: Ability.CORRELATED_NOISE,
}

LEARNT_LACKS = no_new_response("its noise or its season was learnt from the response.")
_ONE_SIZE = "correlated errors are taken to be all of one size, with no offsets."
CORRELATED_LACKS: Lacks = {
    **no_new_response("it is solved for the whitened series."),
    Ability.DUPLICATE_ROWS: "it refuses any time that repeats.",
    Ability.MATCHED_RSS: "its RSS is that of the whitened series. Give λ or edf instead.",
    Ability.LEAVE_ONE_OUT: "a row's neighbours share its error, so leaving it out alone would flatter the fit.",
    Ability.TYPICAL_ERROR: "its V is that of the whitened series.",
    Ability.CHANGING_NOISE: f"{_ONE_SIZE} Choose one of the two. A log scale may even out the spread.",
    Ability.SUBJECTS: f"{_ONE_SIZE} Choose one of the two.",
}


def abilities_for(kinds: frozenset[str], *, has_subjects: bool, has_season: bool) -> list[Ability]:
    needed = [ability for kind, ability in KINDS.items() if kind in kinds]
    if has_subjects:
        needed.append(Ability.SUBJECTS)
    if has_season:
        needed.append(Ability.SEASON)
    return needed


@dataclass(frozen=True, eq=False, kw_only=True)
class Noise:
    """Each kind of noise becomes weights or a whitening, after which the model is the ordinary one.

    A row of weight 0 is *set aside*: it is predicted like a new point. The other rows are *counted*.
    """

    kinds: frozenset[str] = frozenset()
    subjects: Subjects | None = None
    periods: tuple[float, ...] = ()
    # These are learnt.
    outlier_weights: Array | None = None  # from 0 to 1
    down_weighted: Outliers = NO_OUTLIERS  # the rows that keep under half of their weight
    spread_weights: Array | None = None  # 1 over each row's variance, as a share of the typical one
    spread: "Spread | None" = None  # gives that variance at any point
    correlation: float | None = None
    season: Season | None = None

    @property
    def is_plain(self) -> bool:
        return not (self.kinds or self.subjects or self.periods)

    @property
    def subject_ratio(self) -> float:
        """Returns the variance of the subjects' offsets over σ², which is 0 if there are none."""
        if self.subjects is None or self.subjects.ratio is None:
            return 0.0
        return self.subjects.ratio

    @property
    def needs(self) -> list[Ability]:
        """Returns the abilities that a model must have to take this noise."""
        return abilities_for(
            self.kinds, has_subjects=self.subjects is not None, has_season=bool(self.periods)
        )

    def gives(self, ability: Ability) -> bool:
        """Says whether a model has this ability because of its noise."""
        if ability is Ability.CORRELATION:
            return self.correlation is not None
        return ability is Ability.SUBJECT_SD and self.subjects is not None

    def why_not(self, ability: Ability) -> str | None:
        """Returns the reason if this noise takes the ability away from a model."""
        if CORRELATED in self.kinds and ability in CORRELATED_LACKS:
            return CORRELATED_LACKS[ability]
        if ability is Ability.CORRELATED_NOISE and (CHANGING in self.kinds or self.subjects):
            other = Ability.SUBJECTS if self.subjects else Ability.CHANGING_NOISE
            return CORRELATED_LACKS[other]
        return None if self.is_plain else LEARNT_LACKS.get(ability)

    def reweighted(self, weights: Array) -> Array:
        """Returns the weights times those that were learnt."""
        for learnt in (self.outlier_weights, self.spread_weights):
            if learnt is not None:
                weights = weights * learnt
        return weights

    @cached_property
    def set_aside(self) -> Indices:
        if self.outlier_weights is None:
            return np.empty(0, dtype=np.intp)
        return np.flatnonzero(self.outlier_weights == 0)

    @cached_property
    def counted(self) -> Indices | slice:
        """Picks the counted rows out of an array."""
        if self.outlier_weights is None or not len(self.set_aside):
            return slice(None)
        return np.flatnonzero(self.outlier_weights)

    def of_every_row(self, of_counted: Array, elsewhere: Array | float) -> Array:
        """Joins the values of the counted rows to those of the rows that are set aside."""
        if not len(self.set_aside):
            return of_counted
        values = np.empty(len(of_counted) + len(self.set_aside))
        values[self.counted], values[self.set_aside] = of_counted, elsewhere
        return values

    def among_counted(self, rows: Indices) -> Indices:
        """Returns the position of each row among the counted ones, or −1 if it is set aside."""
        if not len(self.set_aside):
            return rows
        return np.where(np.isin(rows, self.set_aside), -1, rows - np.searchsorted(self.set_aside, rows))


PLAIN = Noise()
