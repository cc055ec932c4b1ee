"""Conjugate gradients, preconditioned by one symmetric multigrid V-cycle."""

from collections.abc import Sequence

import numpy as np

from engine.core.arrays import Array, Indices
from engine.multigrid.assembly import Equations
from engine.multigrid.grid import BandCholesky, Grid

# Strips ten lines wide, every twelve: those of one colour do not couple. Narrower ones stall beside empty regions.
STRIP, PERIOD = 10, 12
MOST_ITERATIONS = 60


class Strips:
    """Solves all the strips of one colour exactly. Numbered across first, they form one narrow band matrix."""

    def __init__(self, grid: Grid, bands: Array, shift: int) -> None:
        lines = np.arange(grid.shape[0])
        strip, place = np.divmod(lines + shift, PERIOD)
        unknowns = np.arange(grid.size).reshape(grid.shape)
        self.members: Indices = np.concatenate(
            [unknowns[(strip == each) & (place < STRIP)].T.ravel() for each in np.unique(strip)]
        )
        own = np.arange(len(self.members))
        position = np.full(grid.size + grid.offsets[-1], -1)
        position[self.members] = own
        storage = np.zeros((2 * STRIP + 3, len(own)), order="F")
        for band, offset in zip(bands, grid.offsets, strict=True):
            values, other = band[self.members], position[self.members + offset]
            inside = (other >= 0) & (values != 0)
            storage[np.abs(other - own)[inside], np.minimum(other, own)[inside]] = values[inside]
        self.factor = BandCholesky(storage)


class VCycle:
    """On ``ladder``, coarsest first. The spaces are nested, so each grid's own equations are the Galerkin ones."""

    def __init__(self, ladder: Sequence[Equations], nlam: float) -> None:
        *coarser, finest = ladder
        grid, bands = finest.grid, finest.bands(nlam)
        self._coarser = VCycle(coarser, nlam) if coarser else None
        if not coarser:
            self._exact = BandCholesky(grid.lower_storage(bands))
            return
        self.matrix = finest.data_matrix + nlam * finest.penalty_matrix
        self._colours = [Strips(grid, bands, shift) for shift in (0, PERIOD // 2)]
        self._prolongation = grid.prolongation(coarser[-1].grid)

    def __call__(self, right: Array) -> Array:
        if self._coarser is None:
            return self._exact.solve(right)
        solution = np.zeros_like(right)
        first, second = self._colours
        solution[first.members] = first.factor.solve(right[first.members])
        self._relax(second, solution, right)
        solution += self._prolongation @ self._coarser(
            self._prolongation.T @ (right - self.matrix @ solution)
        )
        self._relax(second, solution, right)
        self._relax(first, solution, right)
        return solution

    def _relax(self, strips: Strips, solution: Array, right: Array) -> None:
        solution[strips.members] += strips.factor.solve((right - self.matrix @ solution)[strips.members])


def conjugate_gradients(
    cycle: VCycle, right: Array, start: Array, tolerance: Array
) -> tuple[Array, list[float]]:
    """Solves each column until a step's energy is below its tolerance. Also gives each step's worst ratio to it."""
    solution, residual = start.copy(), right - cycle.matrix @ start
    direction, previous = np.zeros_like(start), np.ones(start.shape[1])
    history: list[float] = []
    while len(history) < MOST_ITERATIONS and (not history or history[-1] > 1):
        preconditioned = cycle(residual)
        current = np.einsum("ij,ij->j", residual, preconditioned)
        direction = preconditioned + _ratio(current, previous) * direction
        image = cycle.matrix @ direction
        step = _ratio(current, np.einsum("ij,ij->j", direction, image))
        solution += step * direction
        residual -= step * image
        previous = current
        history.append(float(_ratio(step * current, tolerance).max()))
    return solution, history


def _ratio(top: Array, bottom: Array) -> Array:
    """Zero for a column that is already solved exactly."""
    return np.divide(top, bottom, out=np.zeros_like(top), where=bottom > 0)
