"""The distinct sites among the rows."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from engine.core.arrays import EPSILON, Array, Indices
from engine.core.errors import Note, TooLargeError

MAX_SITES = 6000
# GCVPACK's threshold, here as a share of each axis's range.
REPLICATE_TOLERANCE = float(np.sqrt(100 * EPSILON))
MATRICES_AT_PEAK = 5


class TooManySitesError(TooLargeError):
    """``others`` names remedies that only the model at hand has."""

    def __init__(self, sites: int, others: str = "") -> None:
        super().__init__(sites, others)
        self.sites, self._others = sites, others

    def __str__(self) -> str:
        return (
            f"{self.sites:,} distinct sites are too many for this model, whose limit is {MAX_SITES:,}: it would "
            f"need {MATRICES_AT_PEAK} matrices of {8 * self.sites**2 / 1e9:,.1f} GB each. {self._others}"
            f"{'Or round' if self._others else 'Round'} the predictors so that rows share sites, or fit a sample."
        )


@dataclass(frozen=True)
class Sites:
    """Holds sorted distinct ``points``, and for each observation the ``index`` of its point.

    ``merged`` says whether some rows share a site without being equal.
    """

    points: Array
    index: Indices
    merged: bool = False

    @property
    def merging(self) -> str:
        """Returns a sentence to follow a count of the sites that would otherwise puzzle the reader."""
        rule = f" Points closer than {REPLICATE_TOLERANCE:.1e} of the range count as one site."
        return rule if self.merged else ""

    @property
    def notes(self) -> tuple[Note, ...]:
        return replicate_notes(len(self.index), len(self.points), self.merging)


def replicate_notes(rows: int, sites: int, merging: str = "") -> tuple[Note, ...]:
    if rows == sites:
        return ()
    return (Note("replicates", f"{rows:,} observations at {sites:,} distinct sites.{merging}"),)


def has_too_many_sites(x: Array) -> bool:
    """Answers for one predictor. Some rows from throughout are tried first, since they nearly always settle it."""
    if len(x) <= MAX_SITES:
        return False
    try:
        find_sites(np.vstack([x[:: len(x) // (3 * MAX_SITES) + 1], x.min(axis=0), x.max(axis=0)]))
        sites = find_sites(x)
    except TooManySitesError:
        return True
    # Beside one far value, a whole run of sites can pass for one.
    is_smeared = np.abs(x - sites.points[sites.index]).max() > REPLICATE_TOLERANCE * np.ptp(x)
    return bool((is_smeared or len(sites.points) < 3) and len(np.unique(x)) > MAX_SITES)


def find_sites(x: Array) -> Sites:
    """Merges replicates and near-replicates, whatever the order of the rows."""
    spread = np.ptp(x, axis=0)
    unit = (x - x.min(axis=0)) / np.where(spread > 0, spread, 1.0)
    # Cells far below the tolerance gather exact repeats first, so the search for pairs stays small.
    first, index = _distinct_rows(np.round(unit * (16 / REPLICATE_TOLERANCE)))
    _check_size(len(first), allowed=2 * MAX_SITES)
    pairs = KDTree(unit[first]).query_pairs(REPLICATE_TOLERANCE, output_type="ndarray")
    links = coo_array((np.ones(len(pairs)), pairs.T), shape=(len(first), len(first)))
    count, group = connected_components(links, directed=False)
    _check_size(count, allowed=MAX_SITES)
    index = group[index].astype(np.intp)
    anchors = x[first[np.unique(group, return_index=True)[1]]]
    offsets = x - anchors[index]
    totals = np.column_stack([np.bincount(index, column) for column in offsets.T])
    return Sites(anchors + totals / np.bincount(index)[:, None], index, merged=bool(offsets.any()))


def _distinct_rows(keys: Array) -> tuple[Indices, Indices]:
    order = np.lexsort(keys.T[::-1])
    starts = np.r_[True, np.any(np.diff(keys[order], axis=0) != 0, axis=1)]
    index = np.empty(len(keys), dtype=np.intp)
    index[order] = np.cumsum(starts) - 1
    return order[starts], index


def _check_size(sites: int, allowed: int) -> None:
    if sites > allowed:
        raise TooManySitesError(sites)
