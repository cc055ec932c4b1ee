"""Whether the noise's spread changes from place to place, or with the fit's level.

The rows are cut into a few cells in several ways, and the Fligner–Killeen test compares the ranks of their residuals'
sizes. So a few outliers cannot pass for a change.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree
from scipy.special import chdtrc, ndtri

from engine.core.arrays import Array, Indices

FEWEST_ROWS, FEWEST_ROWS_A_CELL, MOST_CELLS = 30, 12, 32
# A surface's lack of fit is harder to tell from noise, so it is allowed fewer.
FALSE_ALARMS, FALSE_ALARMS_ON_A_SURFACE = 0.01, 0.003
# A change matters if the log of the spread has this standard deviation over the rows, or if one cell's spread is surely
# so many times the usual one. With less, a 95% band still covers about 90% where the noise is greatest.
LEAST_VARIATION, LEAST_EXCESS = 0.25, 1.7
# The log of a cell's mean absolute residual has this standard error, over the root of its count.
UNIT_ERROR = 0.76
# Residuals are capped at this many times their cell's median size.
CAP = 4.0
# The highest rows are also compared with the rest, as peaks of counts need.
TOP_SHARES = (0.1, 0.03)
# Among many predictors, only so many are tried one by one.
MOST_COLUMNS = 12
ABOUT_AS_WELL = 0.7


@dataclass(frozen=True, kw_only=True)
class Spread:
    ratio: float  # of the widest cell's spread to the narrowest's
    follows_place: bool  # whether the place tells the spread about as well as anything does
    follows_level: bool  # the same of the fit's level


@dataclass(frozen=True, kw_only=True)
class _Cut:
    cells: Indices
    is_by_level: bool
    statistic: float
    chance: float


def find_changing_spread(places: Array | None, fitted: Array, residuals: Array) -> Spread | None:
    """Returns how the spread changes, if it clearly does and by enough to matter.

    The ``residuals`` are on a common footing. A design such as ridge's has no ``places``.
    """
    if len(residuals) < FEWEST_ROWS or not residuals.any():
        return None
    scores = _normal_scores(np.abs(residuals))
    cuts = [_tested(cells, scores, is_by_level=True) for cells in _cells_by_level(fitted)]
    if places is not None:
        cuts += [_tested(cells, scores, is_by_level=False) for cells in _cells_by_place(places)]
    allowed = FALSE_ALARMS_ON_A_SURFACE if places is not None and places.shape[1] > 1 else FALSE_ALARMS
    clear = [cut for cut in cuts if cut.chance * len(cuts) < allowed]
    if not clear:
        return None
    # Where the fit misses a peak, neighbours' residuals are large but alike. Noise makes them differ.
    differences = residuals if places is None else _less_neighbours(places, residuals)
    clear = [cut for cut in clear if _matters(cut.cells, residuals) and _matters(cut.cells, differences)]
    if not clear:
        return None
    best = max(clear, key=_evidence)
    logs, errors = _log_spreads(best.cells, residuals)
    rivals = [cut for cut in clear if _evidence(cut) >= ABOUT_AS_WELL * _evidence(best)]
    return Spread(
        ratio=float(np.exp((logs - errors / 2).max() - (logs + errors / 2).min())),
        follows_place=any(not cut.is_by_level for cut in rivals),
        follows_level=any(cut.is_by_level for cut in rivals),
    )


def _normal_scores(sizes: Array) -> Array:
    _, positions, ties = np.unique(sizes, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(ties) - (ties - 1) / 2)[positions]
    scores = ndtri(0.5 + ranks / (2 * len(sizes) + 2))
    return (scores - scores.mean()) / (scores.std() or 1.0)


def _tested(cells: Indices, scores: Array, *, is_by_level: bool) -> _Cut:
    counts = np.bincount(cells)
    statistic = float(np.sum(np.bincount(cells, scores) ** 2 / counts))
    chance = float(chdtrc(len(counts) - 1, statistic))
    return _Cut(cells=cells, is_by_level=is_by_level, statistic=statistic, chance=chance)


def _evidence(cut: _Cut) -> float:
    return cut.statistic - 2 * float(cut.cells.max())


def _cells_by_level(fitted: Array) -> Iterator[Indices]:
    yield from _even_cuts(fitted, (2, 3, 6))
    for share in TOP_SHARES:
        yield from _if_usable(fitted > np.quantile(fitted, 1 - share))


def _cells_by_place(x: Array) -> Iterator[Indices]:
    if x.shape[1] == 1:
        yield from _even_cuts(x[:, 0], (2, 3, 5, 8, 16, MOST_CELLS))
        return
    for column in x.T[:MOST_COLUMNS]:
        yield from _even_cuts(column, (3,))
    for count in (2, 3, 5):
        across, up = (_quantile_cells(column, count) for column in x.T[:2])
        yield from _if_usable(across * count + up)


def _even_cuts(values: Array, counts: tuple[int, ...]) -> Iterator[Indices]:
    for count in counts:
        if count * FEWEST_ROWS_A_CELL <= len(values):
            yield from _if_usable(_quantile_cells(values, count))


def _quantile_cells(values: Array, count: int) -> Indices:
    """Equal values share a cell, so the order of the rows cannot matter."""
    return np.searchsorted(np.sort(values)[np.arange(1, count) * len(values) // count], values, side="right")


def _if_usable(labels: np.ndarray) -> Iterator[Indices]:
    """Yields the cells numbered from 0, with any small ones joined to the largest, if several are left."""
    _, cells, counts = np.unique(labels, return_inverse=True, return_counts=True)
    is_large = counts >= FEWEST_ROWS_A_CELL
    if is_large.sum() > 1:
        numbers = np.cumsum(is_large) - 1
        yield np.where(is_large, numbers, numbers[counts.argmax()])[cells]


def _log_spreads(cells: Indices, residuals: Array) -> tuple[Array, Array]:
    """Returns the log of each cell's mean absolute residual, with the largest capped, and its standard error."""
    sizes = np.abs(residuals)
    groups = [sizes[cells == cell] for cell in range(cells.max() + 1)]
    means = np.array([np.minimum(group, CAP * np.median(group)).mean() for group in groups])
    least = 1e-3 * sizes.mean() + np.finfo(float).tiny
    return np.log(np.maximum(means, least)), UNIT_ERROR / np.sqrt(np.bincount(cells))


def _matters(cells: Indices, residuals: Array) -> bool:
    """Judges the cells' spreads, less what chance may have added to their differences."""
    logs, errors = _log_spreads(cells, residuals)
    shares = np.bincount(cells) / len(cells)
    excess = logs - shares @ logs
    variance = shares @ (excess**2 - (1 - shares) * errors**2)
    # The more cells there are, the further the widest strays.
    sure_excess = excess - np.sqrt(2 * np.log(len(logs))) * errors
    least_variation = LEAST_VARIATION + UNIT_ERROR / np.sqrt(len(cells))
    return bool(variance > least_variation**2 or sure_excess.max() > np.log(LEAST_EXCESS))


def _less_neighbours(places: Array, residuals: Array) -> Array:
    """Returns each residual less its nearest neighbour's, or along a curve less the mean of those on either side."""
    if places.shape[1] == 1:
        # Ties are broken at random, since a file may list a site's rows by their size.
        order = np.lexsort((np.random.default_rng(0).random(len(places)), places[:, 0]))
        padded, differences = np.pad(residuals[order], 1, mode="reflect"), np.empty(len(places))
        differences[order] = np.diff(padded, 2)
        return differences
    scaled = (places - places.min(axis=0)) / np.array([np.ptp(column) or 1.0 for column in places.T])
    nearest = KDTree(scaled).query(scaled, 2)[1]
    is_itself = nearest[:, 1] == np.arange(len(places))
    return residuals - residuals[np.where(is_itself, nearest[:, 0], nearest[:, 1])]
