"""A model's basis functions at new points, a block of points at a time."""

from collections.abc import Callable, Iterator
from typing import Protocol

from engine.core.arrays import BLOCK_CELLS, Array, blocks
from engine.core.errors import Progress, no_progress
from engine.linear.decomposition import Decomposition, Functionals
from engine.linear.spectrum import Spectrum

# Variances multiply each block by a large matrix, which pays only for blocks of many rows.
VARIANCE_CELLS = 8 * BLOCK_CELLS

Evaluation = Callable[[Array], Functionals]


class RidgeForm(Protocol):
    """These are the members of a linear model that its probes and draws need."""

    y: Array
    form: Decomposition
    spectrum: Spectrum

    def evaluation(self, points: Array) -> Functionals: ...

    def prior_covariances(self, points: Array) -> tuple[Array | float, Array | float]: ...


def evaluations(
    model: RidgeForm,
    points: Array,
    cells: int = BLOCK_CELLS,
    progress: Progress = no_progress,
    evaluation: Evaluation | None = None,
) -> Iterator[Functionals]:
    for block in blocks(len(points), len(model.form.loadings), cells):
        progress("Evaluating the fit", block.start / max(len(points), 1))
        yield (evaluation or model.evaluation)(points[block])
