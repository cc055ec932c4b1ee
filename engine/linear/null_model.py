"""Is the unpenalised model, such as a line or a plane, enough? (Wahba 1990, section 6.3)"""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, blocks, read_only
from engine.core.search import even_grid
from engine.linear.spectrum import Spectrum


@dataclass(frozen=True)
class NullTest:
    """``statistic`` is −log(min score/score at λ = ∞); ``simulated`` is the same for pure noise."""

    criterion: str
    statistic: float
    p_value: float
    simulated: Array


def null_test(spectrum: Spectrum, criterion: str, draws: int, seed: int) -> NullTest:
    """Under the null, z is white noise, and the statistic is free of σ: so the Monte Carlo p-value is exact."""
    grid = even_grid(*spectrum.span(4))
    removed, free = spectrum.removed(grid), spectrum.n - spectrum.null_size
    if criterion == "gml":
        filters, factors = removed, np.exp(-spectrum.log_determinant(grid) / free)
    else:
        filters, factors = removed**2, (free / spectrum.residual_df(grid)) ** 2

    def statistics(squares: Array, leftover: Array) -> Array:
        least = ((leftover[:, None] + squares @ filters.T) * factors).min(axis=1)
        total = leftover + squares.sum(axis=1)
        return np.log(np.divide(total, least, out=np.ones_like(total), where=least > 0)).clip(min=0)

    random, rank = np.random.default_rng(seed), len(spectrum.squares)
    sizes = (block.stop - block.start for block in blocks(draws, rank))
    simulated = np.concatenate(
        [
            statistics(
                random.standard_normal((size, rank)) ** 2,
                2 * random.gamma(spectrum.leftover_count / 2, size=size),
            )
            for size in sizes
        ]
    )
    observed = float(statistics(spectrum.squares[None], np.array([spectrum.leftover_squares]))[0])
    return NullTest(
        criterion, observed, float(1 + np.sum(simulated >= observed)) / (1 + draws), read_only(simulated)
    )
