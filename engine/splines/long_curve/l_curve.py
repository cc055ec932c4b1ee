"""The L-curve of a long curve, interpolated between the values of λ at which it is solved.

Along log nλ, log √J falls at the rate p/q, and q = nλJ/RSS. So tables of RSS and J give the curvature too.
"""

from itertools import pairwise

import numpy as np
from scipy.interpolate import make_interp_spline

from engine.core.arrays import Array
from engine.core.l_curve import LCurve
from engine.core.search import even_grid
from engine.splines.long_curve.regression import CurveRows
from engine.splines.long_curve.scan import Scan

# The table has steps of this many decades, wherever a solve has no more than so many pieces.
FINE_STEP, MAX_PIECES = 0.25, 40_000
# A short curve needs steps this small to put the corner where a decomposition does.
SHORT_STEP = 0.125
TINY = float(np.finfo(float).tiny)
# In truth J always falls as λ grows. Where it is level, the interpolant may not.
LEAST_RATE = 1e-6


class TabulatedLCurve(LCurve):
    def __init__(self, rows: CurveRows, scan: Scan) -> None:
        self._scan = scan
        self.null_size, self.rank = rows.null_size, rows.site_count - 2
        places = _table_places(rows, scan)
        self.span = float(places[0]), float(places[-1])
        rss = scan.along(lambda solved: solved.rss, places)
        penalty = scan.along(lambda solved: solved.penalty, places)
        self.exists = bool(penalty.any())
        degree = min(5, len(places) - 1)
        self._log_rss = make_interp_spline(places, np.log10(np.maximum(rss, TINY)), degree)
        self._log_roughness = make_interp_spline(places, np.log10(np.maximum(penalty, TINY)) - places, degree)

    def points(self, t: Array) -> tuple[Array, Array]:
        t = np.clip(t, *self.span)
        return self._log_rss(t) / 2, self._log_roughness(t) / 2

    def _shares(self, t: Array) -> tuple[Array, Array]:
        t = np.clip(t, *self.span)
        q = 10 ** (t + self._log_roughness(t) - self._log_rss(t))
        rate = np.maximum(-self._log_roughness(t, nu=1) / 2, LEAST_RATE)
        return q, q * rate

    def _edf_at(self, log10_nlam: float) -> float:
        return self._scan.at(log10_nlam).edf


def _table_places(rows: CurveRows, scan: Scan) -> Array:
    """Returns the scan's own places, with more between those that are far apart and quick to solve."""
    places, step = list(scan.places), SHORT_STEP if rows.is_short else FINE_STEP
    for rougher, smoother in pairwise(scan.places):
        if smoother - rougher > 1.5 * step and rows.piece_count(rougher) <= MAX_PIECES:
            places += even_grid(rougher, smoother, step)[1:-1].tolist()
    return np.sort(places)
