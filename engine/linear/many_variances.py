"""Posterior variances at very many points and one λ, in half the arithmetic that serves every λ.

With c a point's kernel less its unpenalised part, G the eigenvectors and e the eigenvalues, the variance is
σ²(a + (p − ‖diag(e + nλ)^(−1/2) G'c‖²)/nλ), for a and p as in ``KernelDecomposition`` (Wahba 1990, chapter 5).
The triangular factor R of that matrix gives the same norm, and its zeros need no multiplying.
"""

import numpy as np

from engine.core.arrays import Array, row_squares
from engine.linear.decomposition import Functionals, KernelDecomposition

# Finding R costs as much as it saves on a few points for each site. On few sites it saves nothing.
LEAST_POINTS_A_SITE, LEAST_SITES = 8, 200
PANEL_ROWS = 192
# The share of a variance that may be rounding error, by a bound that is seldom approached.
MAX_ROUNDING = 1e-6


class TriangularVariance:
    def __init__(self, form: KernelDecomposition, nlam: float) -> None:
        self._form, self._nlam = form, nlam
        factor = np.asarray(np.linalg.qr((form.vectors / np.sqrt(form.eigenvalues + nlam)).T, mode="r"))
        # scipy's triangular product would hold the GIL, and so freeze every visitor's page.
        self._panels = {
            start: factor[start : start + PANEL_ROWS, start:].copy()
            for start in range(0, len(factor), PANEL_ROWS)
        }

    @staticmethod
    def suits(form: KernelDecomposition, points: int) -> bool:
        is_whole = form.rank == len(form.all_eigenvalues)
        return is_whole and LEAST_SITES <= form.rank <= points / LEAST_POINTS_A_SITE

    def of(self, functionals: Functionals) -> Array | None:
        """Returns the variances in units of σ², or None if λ is so small that rounding error would show."""
        form = self._form
        null_part = form.null_part(functionals)
        centred = functionals.penalised - null_part @ form.cross
        left = form.centred_prior(functionals, null_part, centred)
        for start, panel in self._panels.items():
            left -= row_squares(centred[:, start:] @ panel.T)
        variance = row_squares(null_part) + left / self._nlam
        return variance if np.all(form.noise(null_part) < MAX_ROUNDING * self._nlam * variance) else None
