"""The L-curve of a model in the ridge form, as exact sums over its spectrum."""

import numpy as np

from engine.core.arrays import Array, matvec
from engine.core.l_curve import LCurve
from engine.linear.spectrum import Spectrum

# A corner is sought up to this many decades beyond the spectrum.
MARGIN = 2


class SpectrumLCurve(LCurve):
    def __init__(self, spectrum: Spectrum) -> None:
        self._spectrum = spectrum
        self.exists = bool(spectrum.squares.any())
        self.span = spectrum.span(MARGIN)
        self.null_size, self.rank = spectrum.null_size, spectrum.form.rank

    def points(self, t: Array) -> tuple[Array, Array]:
        rss, roughness = np.maximum(
            [self._spectrum.rss(t), self._spectrum.roughness(t)], np.finfo(float).tiny
        )
        return np.log10(rss) / 2, np.log10(roughness) / 2

    def _shares(self, t: Array) -> tuple[Array, Array]:
        spectrum = self._spectrum
        kept, removed, rss = spectrum.kept(t), spectrum.removed(t), spectrum.rss(t)
        q = matvec(kept * removed, spectrum.squares) / rss
        p = matvec(kept * removed**2, spectrum.squares) / rss
        return q, p

    def _edf_at(self, log10_nlam: float) -> float:
        return float(self._spectrum.edf(np.array([log10_nlam]))[0])
