"""The spline of each column at one λ, as a cubic on each piece.

The spline is the posterior mean of a twice integrated white noise of variance 1/ρ, with ρ = nλ (Wahba 1990, chapter 1).
On a piece of length L, with s its first state and u running from 0 to 1,

    f = s₀ + s₁ L u + √(L³/ρ) (z₀ (3u² − 2u³) + z₁ (u³ − u²)),

where the *bend* z has the prior precision ``BENDING``. The penalty ρJ is the sum of z′·BENDING·z.
"""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, Indices, blocks
from engine.splines.long_curve.pieces import Pieces
from engine.splines.long_curve.sweep import (
    IDENTITY,
    Chain,
    Evidence,
    Links,
    State,
    flip,
    inverse,
    part,
    times,
)

BENDING, BENDING_DETERMINANT = np.array([[12.0, -6], [-6, 4]])[:, :, None], 12.0
# The four shapes above, as polynomials in u; and their products.
SHAPES = np.array([[1.0, 0, 0, 0], [0, 1, 0, 0], [0, 0, 3, -2], [0, 0, -1, 1]])
SHAPE_PRODUCTS = np.array([[np.convolve(first, second) for second in SHAPES] for first in SHAPES])
# The products of the shapes' changes, in terms of those of u, u² and u³.
CHANGE_PRODUCTS = np.einsum("ai,bj->abij", SHAPES[:, 1:], SHAPES[:, 1:])
# So many pieces are solved at a time, which keeps the work in the processor's cache and bounds its memory.
STRETCH = 2**14 - 1
# The pass from the right keeps this many for the pass from the left, which makes the others again.
KEPT_STRETCHES = 12


@dataclass(frozen=True)
class Cubics:
    """Holds the posterior of each piece's s and z. Given s, z has ``bend_covariance``, and it follows s by ``gain``."""

    mean: Array  # s and z, for each column
    covariance: Array  # of s
    gain: Array
    bend_covariance: Array


class Solution:
    """The first ``count`` columns are smoothed. Any other is compared with the first one's spline."""

    def __init__(self, pieces: Pieces, nlam: float, count: int, keeps_cubics: bool = False) -> None:
        self.nlam, self._count = nlam, count
        self.edf = self.log_determinant = 0.0  # the second is log det(Σ) + log det(T′Σ⁻¹T)
        self.residual_products, self.penalty_products = pieces.products.copy(), np.zeros((count, count))
        self.starts, self.lengths, self.levels = pieces.starts, pieces.lengths, pieces.levels[:count]
        if keeps_cubics:
            shapes = [(4, count), (2, 2), (2, 2), (2, 2)]
            self.cubics = Cubics(*(np.empty((*shape, len(pieces))) for shape in shapes))
        stretches = list(blocks(len(pieces), 1, STRETCH))
        beyond = [Evidence(0 * IDENTITY, np.zeros((2, count, 1)))]
        kept: list[tuple[_Stretch, Chain]] = []

        def chained(which: slice) -> tuple[_Stretch, Chain]:
            stretch = _Stretch(pieces, which, nlam, count)
            return stretch, Chain(stretch.links, beyond[-1])

        for which in stretches[::-1]:
            kept = [*kept[1 - KEPT_STRETCHES :], chained(which)]
            beyond.append(kept[-1][1].evidence)
        start = None
        for which in stretches:
            beyond.pop()
            stretch, chain = kept.pop() if kept else chained(which)
            self.log_determinant += chain.log_determinant + stretch.log_determinant
            if start is None:
                covariance, determinant = inverse(chain.evidence.precision)
                start = State(times(covariance, chain.evidence.pull), covariance)
                self.log_determinant += float(np.log(determinant[0]))
            states, evidence = chain.smooth(start)
            start = part(states, slice(-1, None))
            cubics = stretch.cubics(part(states, slice(-1)), part(evidence, slice(-1)))
            self._add_up(stretch, cubics, pieces.levels[:, which])
            if keeps_cubics:
                for name, values in vars(cubics).items():
                    getattr(self.cubics, name)[..., which] = values

    def values(self, x: Array, order: int = 0) -> Array:
        """Returns a row for each smoothed column, or for its derivative of that ``order``."""
        piece, shapes, _ = self.shapes(x, order)
        change = np.einsum("im,ikm->km", shapes, self.cubics.mean[..., piece])
        return change if order else self.levels[:, piece] + change

    def variance(self, x: Array, beyond_cubics: bool, order: int = 0) -> Array:
        """Returns it in units of σ².

        ``beyond_cubics`` adds the prior's own variance within a piece, or past the data.
        """
        piece, shapes, unseen = self.shapes(x, order)
        variance = self._variance_of(piece, shapes)
        return variance + unseen if beyond_cubics else variance

    def change_variance(self, before: Array, after: Array) -> Array:
        """Returns the variance of the change from each site to the next, which is in its piece or at that one's end."""
        piece, first, _ = self.shapes(before, 0)
        offset, length = after - self.starts[piece], self.lengths[piece]
        return self._variance_of(piece, self._value_shapes(offset, offset / length, length) - first)

    def _variance_of(self, piece: Indices, shapes: Array) -> Array:
        cubics = self.cubics
        along = shapes[:2] + np.einsum("im,ijm->jm", shapes[2:], cubics.gain[..., piece])
        forms = (along, cubics.covariance), (shapes[2:], cubics.bend_covariance)
        variance = sum(np.einsum("im,ijm,jm->m", each, matrix[..., piece], each) for each, matrix in forms)
        return np.maximum(variance, 0)

    def _value_shapes(self, offset: Array, u: Array, length: Array) -> Array:
        bend = np.sqrt(length / self.nlam) * length * u * u
        return np.array([np.ones_like(u), offset, bend * (3 - 2 * u), bend * (u - 1)])

    def shapes(self, x: Array, order: int) -> tuple[Indices, Array, Array]:
        """Outside the data the curve goes on straight."""
        piece = np.maximum(np.searchsorted(self.starts, x, side="right") - 1, 0)
        offset, length = x - self.starts[piece], self.lengths[piece]
        is_inside = (offset >= 0) & (length > 0)
        u = np.divide(offset, length, out=np.zeros_like(offset), where=is_inside)
        free_length = np.where(is_inside, offset * (1 - u), np.abs(offset))
        if order == 2:
            bend = np.divide(1, np.sqrt(length * self.nlam), out=np.zeros_like(u), where=is_inside)
            return piece, np.array([0 * u, 0 * u, bend * (6 - 12 * u), bend * (6 * u - 2)]), u + np.inf
        if order == 1:
            bend = np.sqrt(length / self.nlam) * u
            shapes = np.array([0 * u, np.ones_like(u), bend * (6 - 6 * u), bend * (3 * u - 2)])
            # Between a piece's ends the slope is a Brownian bridge of known area.
            return piece, shapes, free_length * (1 - 3 * u * (1 - u)) / self.nlam
        return (
            piece,
            self._value_shapes(offset, u, length),
            free_length * free_length * free_length / (3 * self.nlam),
        )

    def _add_up(self, stretch: "_Stretch", cubics: Cubics, levels: Array) -> None:
        gram, mean, gain = stretch.gram, cubics.mean, cubics.gain
        carried = gram[:, :2] + times(gram[:, 2:], gain)
        on_states = carried[:2] + times(flip(gain), carried[2:])
        self.edf += float(
            np.sum(on_states * cubics.covariance) + np.sum(gram[2:, 2:] * cubics.bend_covariance)
        )
        self.penalty_products += np.einsum("iam,ibm->ab", mean[2:], times(BENDING, mean[2:]))
        if others := len(levels) - self._count:
            mean = np.concatenate([mean, np.repeat(mean[:, :1], others, axis=1)], axis=1)
            mean[0, self._count :] += levels[0] - levels[self._count :]
        explained = np.einsum("iam,ibm->ab", mean, stretch.right - times(gram, mean) / 2)
        self.residual_products -= explained + explained.T


class _Stretch:
    """Holds some consecutive pieces, as links."""

    def __init__(self, pieces: Pieces, which: slice, nlam: float, count: int) -> None:
        lengths = pieces.lengths[which]
        slope_spread = np.sqrt(lengths / nlam)
        self._spread = np.array([slope_spread * lengths, slope_spread])[:, None]  # from z to the last state
        factors = np.array([np.ones_like(lengths), lengths, self._spread[0, 0], self._spread[0, 0]])[:, None]
        self.gram = np.tensordot(SHAPE_PRODUCTS, pieces.of_weights[:, which], 1)
        if pieces.of_springs is not None:
            self.gram += np.tensordot(CHANGE_PRODUCTS, pieces.of_springs[..., which], 2)
        self.gram *= factors * flip(factors)
        self.right = np.tensordot(SHAPES, pieces.of_columns[..., which], 1) * factors
        self._straight = np.repeat(IDENTITY, len(lengths), axis=2)
        self._straight[0, 1] = lengths
        # Each piece measures the curve from its own level.
        drops = -np.diff(pieces.levels[:count, which.start : which.stop + 1])
        self._drop = np.zeros((2, count, len(lengths)))
        self._drop[0, :, : drops.shape[1]] = drops

        gram, right = self.gram, self.right[:, :count]
        covariance, determinants = inverse(BENDING + gram[2:, 2:])
        self.log_determinant = float(np.log(determinants / BENDING_DETERMINANT).sum())
        gain, shift = times(covariance, gram[2:, :2]), times(covariance, right[2:])
        self.links = Links(
            self._straight - self._spread * gain,
            self._drop + self._spread * shift,
            covariance * (self._spread * flip(self._spread)),
            gram[:2, :2] - times(gram[:2, 2:], gain),
            right[:2] - times(gram[:2, 2:], shift),
        )

    def cubics(self, states: State, beyond: Evidence) -> Cubics:
        gram, spread = self.gram, self._spread
        held = spread * beyond.precision
        covariance = inverse(BENDING + gram[2:, 2:] + held * flip(spread))[0]
        gain = -times(covariance, gram[2:, :2] + times(held, self._straight))
        pull = self.right[2:, : self._drop.shape[1]] + spread * beyond.pull - times(held, self._drop)
        bend = times(covariance, pull) + times(gain, states.mean)
        return Cubics(np.concatenate([states.mean, bend]), states.covariance, gain, covariance)
