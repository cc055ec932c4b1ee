"""The posterior covariance of sums of a long curve's values, in time that is linear in its pieces.

Given all the data, the pieces' first states are a Markov chain: s′ = As + De, where e is the part of the bend that s
does not explain. A sum of values is therefore a sum over the first state and the independent e, and one pass from the
right finds its weights on them.
"""

import numpy as np
from scipy.linalg.lapack import dtbtrs
from scipy.sparse import csr_array

from engine.core.arrays import Array, Indices, blocks
from engine.splines.long_curve.solution import Solution

CELLS_AT_ONCE = 1_000_000


def covariance_of_sums(solution: Solution, x: Array, sums: Array) -> Array:
    """Returns it in units of σ². ``sums`` has a row of weights for each sum, and a column for each place."""
    piece, shapes, _ = solution.shapes(x, 0)
    cubics, first, count = solution.cubics, int(piece.min()), len(sums)
    along = shapes[:2] + np.einsum("im,ijm->jm", shapes[2:], cubics.gain[..., piece])
    # Each piece has four rows, which weigh its first state and its e.
    rows, columns = 4 * (piece - first) + np.arange(4)[:, None], np.tile(np.arange(len(x)), 4)
    by_piece = csr_array((np.vstack([along, shapes[2:]]).ravel(), (rows.ravel(), columns)))
    covariance, on_state = np.zeros((count, count)), np.zeros((2, count))
    for block in reversed(list(blocks(int(piece.max()) + 1 - first, 4 * count, CELLS_AT_ONCE))):
        which = slice(first + block.start, first + block.stop)
        own = (by_piece[4 * block.start : 4 * block.stop] @ sums.T).reshape(-1, 4, count)
        steps, spreads = _transitions(solution, which)
        on_states = _carried_back(steps, own[:, :2], on_state)
        on_bends = own[:, 2:] + spreads.T[:, :, None] * on_states[1:]
        weighted = np.moveaxis(cubics.bend_covariance[..., which], 2, 0) @ on_bends
        covariance += on_bends.reshape(-1, count).T @ weighted.reshape(-1, count)
        on_state = on_states[0]
    covariance += on_state.T @ cubics.covariance[..., first] @ on_state
    return covariance + sums @ (_within_pieces(solution, x, piece) @ sums.T)


def _transitions(solution: Solution, which: slice) -> tuple[Array, Array]:
    """Returns A, and the diagonal of D, with a last axis for the pieces."""
    lengths = solution.lengths[which]
    spreads = np.sqrt(lengths / solution.nlam) * np.array([lengths, np.ones(len(lengths))])
    steps = np.eye(2)[:, :, None] + spreads[:, None] * solution.cubics.gain[..., which]
    steps[0, 1] += lengths
    return steps, spreads


def _carried_back(steps: Array, own: Array, beyond: Array) -> Array:
    """Solves w = own + A′w′ for every piece's w, where w′ is the next one's. The last is ``beyond``."""
    right = np.concatenate([own, beyond[None]])
    bands = np.zeros((4, 2 * len(right)))
    for row in range(2):
        for column in range(2):
            bands[1 + row - column, 2 + column :: 2] = -steps[column, row]
    return dtbtrs(bands, right.reshape(2 * len(right), -1), uplo="U", diag="U")[0].reshape(right.shape)


def _within_pieces(solution: Solution, x: Array, piece: Indices) -> csr_array:
    """Returns the prior's own covariance about the cubics, which joins only places in one piece, or past one end."""
    offsets = x - solution.starts[piece]
    stretch = np.where(offsets < 0, 0, piece + 1)
    members = csr_array((np.ones(len(x)), (np.arange(len(x)), stretch)))
    one, other = (members @ members.T).nonzero()
    near, far = np.sort(np.abs([offsets[one], offsets[other]]), axis=0)
    lengths = np.where(offsets[one] < 0, 0, solution.lengths[piece[one]])
    # Past an end nothing holds the far side, as if the piece were endless.
    share = np.divide(far, lengths, out=np.zeros(len(far)), where=lengths > 0)
    values = near**2 * (1 - share) ** 2 * (3 * far - near - 2 * near * share) / (6 * solution.nlam)
    return csr_array((values, (one, other)), shape=(len(x), len(x)))
