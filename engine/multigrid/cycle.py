"""Conjugate gradients, preconditioned by one symmetric multigrid V-cycle."""

from collections.abc import Sequence

import numpy as np

from engine.core.arrays import Array
from engine.multigrid.assembly import Equations
from engine.multigrid.grid import BandCholesky, Grid, times

# Strips ten lines wide, every twelve: those of one colour do not couple. Narrower ones stall beside empty regions.
STRIP, PERIOD = 10, 12
MAX_ITERATIONS = 60


class Strips:
    """Solves all the strips of one colour exactly. Numbered across first, they form one narrow band matrix."""

    def __init__(self, grid: Grid, bands: Array, shift: int) -> None:
        self._shape, self._lines = grid.shape, slice(shift, shift + grid.shape[0])
        self._count = -(-self._lines.stop // PERIOD)
        # LAPACK's lower storage, by band, strip, place along it and place across it.
        storage = np.zeros((2 * STRIP + 3, self._count, grid.shape[1], STRIP))
        for band, (across, along) in zip(bands, grid.steps, strict=True):
            values, offset = self._by_strip(band)[..., : STRIP - across], along * STRIP + across
            if offset >= 0:
                storage[offset, ..., : STRIP - across] = values
            else:
                storage[-offset, :, :along, across:] = values[:, -along:]
        # The outer strips overhang the grid.
        storage[0][storage[0] == 0] = 1
        self._factor = BandCholesky(storage.reshape(len(storage), -1))

    def solve(self, right: Array) -> Array:
        """Returns the solution on the strips, and zero between them."""
        result = np.empty_like(right, order="F")
        lines = np.zeros((self._count, PERIOD, self._shape[1]))
        for target, column in zip(result.T, right.T, strict=True):
            solution = self._factor.solve(self._by_strip(column).ravel())
            lines[:, :STRIP] = solution.reshape(self._count, -1, STRIP).swapaxes(1, 2)
            target[:] = lines.reshape(-1, self._shape[1])[self._lines].ravel()
        return result

    def _by_strip(self, values: Array) -> Array:
        lines = np.zeros((self._count * PERIOD, self._shape[1]))
        lines[self._lines] = values.reshape(self._shape)
        return lines.reshape(self._count, PERIOD, -1)[:, :STRIP].swapaxes(1, 2)


class VCycle:
    """Cycles on ``ladder``, coarsest first.

    The spaces are nested, so each grid's own equations are the Galerkin ones.
    """

    def __init__(self, ladder: Sequence[Equations], nlam: float) -> None:
        *coarser, finest = ladder
        grid, bands = finest.grid, finest.bands(nlam)
        self._coarser = VCycle(coarser, nlam) if coarser else None
        if not coarser:
            self._exact = BandCholesky(grid.lower_storage(bands))
            return
        self.matrix = grid.sparse(bands)
        self._colours = [Strips(grid, bands, shift) for shift in (0, PERIOD // 2)]
        self._prolongation = grid.prolongation(coarser[-1].grid)

    def __call__(self, right: Array) -> Array:
        if self._coarser is None:
            return self._exact.solve(right)
        first, second = self._colours
        solution = first.solve(right)
        for correction in (second.solve, self._from_coarser, second.solve, first.solve):
            solution += correction(right - times(self.matrix, solution))
        return solution

    def _from_coarser(self, residual: Array) -> Array:
        assert self._coarser
        return times(self._prolongation, self._coarser(times(self._prolongation.T, residual)))


def conjugate_gradients(
    cycle: VCycle, right: Array, start: Array, tolerance: Array
) -> tuple[Array, list[float]]:
    """Solves each column until a step's energy is below its tolerance. Also gives each step's worst ratio to it."""
    solution, residual = start.copy(order="F"), right - times(cycle.matrix, start)
    direction, previous = np.zeros_like(start), np.ones(start.shape[1])
    history: list[float] = []
    while len(history) < MAX_ITERATIONS and (not history or history[-1] > 1):
        preconditioned = cycle(residual)
        current = np.einsum("ij,ij->j", residual, preconditioned)
        direction = preconditioned + _ratio(current, previous) * direction
        image = times(cycle.matrix, direction)
        step = _ratio(current, np.einsum("ij,ij->j", direction, image))
        solution += step * direction
        residual -= step * image
        previous = current
        history.append(float(_ratio(step * current, tolerance).max()))
    return solution, history


def _ratio(top: Array, bottom: Array) -> Array:
    """Returns the ratio, or zero for a column that is already solved exactly."""
    return np.divide(top, bottom, out=np.zeros_like(top), where=bottom > 0)
