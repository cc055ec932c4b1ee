"""The entries of K⁻¹ on K's own bands: all that leverages and standard errors need."""

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotri
from scipy.sparse import csr_array

from engine.core.arrays import Array
from engine.multigrid.grid import Grid

SMALLEST_BLOCK = 48


def inverse_bands(grid: Grid, bands: Array) -> Array:
    """Two grid lines a block make K block tridiagonal, with diagonal blocks D and upper blocks U.

    Forward: E_k = D_k − U'_(k−1) F_(k−1) and F_k = E_k⁻¹ U_k.
    Backward: Z_(k,k+1) = −F_k Z_(k+1,k+1) and Z_kk = E_k⁻¹ − Z_(k,k+1) F_k'.
    """
    size = max(2 * grid.size // grid.shape[0], SMALLEST_BLOCK)
    count = -(-grid.size // size)
    padded = np.zeros((len(bands), count * size))
    padded[0], padded[:, : grid.size] = 1, bands
    rows = np.arange(size)
    # The last line's bands reach a little past the next block, where they hold only zeros.
    columns = rows + grid.offsets[:, None]
    strip = np.zeros((size, 2 * size + 2))
    # U is sparse, and has the same shape in every block.
    crosses = (size <= columns) & (columns < 2 * size)
    crossing = columns[crosses] - size, np.broadcast_to(rows, columns.shape)[crosses]
    inverses, gains = [], []
    carried: Array | float = 0.0
    for block in np.split(padded, count, axis=1):
        strip[rows, columns] = block
        diagonal, lower = strip[:, :size], csr_array((block[crosses], crossing), shape=(size, size))
        inverses.append(_inverse(diagonal - carried))
        gains.append((lower @ inverses[-1]).T)
        carried = lower @ gains[-1]
    result = []
    following = np.zeros((size, size))
    while inverses:
        gain = gains.pop()
        strip[:, size : 2 * size] = across = -gain @ following
        strip[:, :size] = following = inverses.pop() - across @ gain.T
        result.append(strip[rows, columns])
    return np.hstack(result[::-1])[:, : grid.size]


def _inverse(upper: Array) -> Array:
    """Returns the inverse of the symmetric matrix with this upper triangle."""
    factor, failed = dpotrf(upper.T, lower=1)
    if failed:
        # At an extreme λ rounding can leave it indefinite.
        return np.linalg.inv(np.triu(upper) + np.triu(upper, 1).T)
    half = dpotri(factor, lower=1, overwrite_c=1)[0]
    whole = np.add(half, half.T, order="C")
    np.fill_diagonal(whole, half.diagonal())
    return whole
