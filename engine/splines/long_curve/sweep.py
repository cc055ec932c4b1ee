"""A Kalman smoother for a chain of links, by halving, so that each step is one array operation.

The state s is the curve's value and slope. The rule for joining links is that of Särkkä and García-Fernández (2021).
Only sums of positive definite matrices are inverted, so no digits are lost however close the sites or large λ.
Matrices are (2, 2, links), and vectors (2, columns, links).
"""

from typing import NamedTuple, TypeVar

import numpy as np

from engine.core.arrays import Array

IDENTITY = np.eye(2)[:, :, None]
_COFACTOR_SIGNS = np.array([[1.0, -1], [-1, 1]])[:, :, None]


class Evidence(NamedTuple):
    """This is what some data say of a state: their log likelihood is s′·pull − s′·precision·s/2."""

    precision: Array
    pull: Array


class State(NamedTuple):
    mean: Array
    covariance: Array


class Links(NamedTuple):
    """Given its first state and its own data, a link's last state has the mean gain·s + shift, and this covariance."""

    gain: Array
    shift: Array
    covariance: Array
    precision: Array  # with ``pull``, its data's evidence on its first state
    pull: Array


Arrays = TypeVar("Arrays", Evidence, State, Links)


def times(left: Array, right: Array) -> Array:
    return np.einsum("ijm,jkm->ikm", left, right)


def flip(matrices: Array) -> Array:
    return matrices.swapaxes(0, 1)


def inverse(matrices: Array) -> tuple[Array, Array]:
    """Returns the inverses of 2 × 2 matrices, with their determinants."""
    determinants = matrices[0, 0] * matrices[1, 1] - matrices[0, 1] * matrices[1, 0]
    return flip(matrices[::-1, ::-1]) * (_COFACTOR_SIGNS / determinants), determinants


def part(arrays: Arrays, which: slice) -> Arrays:
    return type(arrays)(*(each[..., which] for each in arrays))


class Chain:
    """A chain has ``links``, and then the evidence of all that lies ``beyond`` them."""

    def __init__(self, links: Links, beyond: Evidence) -> None:
        self._end = Links(0 * IDENTITY, 0 * beyond.pull, 0 * IDENTITY, *beyond)
        self._nothing = Evidence(0 * IDENTITY, 0 * beyond.pull)
        self._halvings: list[tuple[Links, Links, int]] = []
        self.log_determinant = 0.0
        links = _followed_by(links, self._end)
        while (count := links.gain.shape[-1]) > 1:
            if count % 2:
                links = _followed_by(links, self._end._replace(precision=0 * IDENTITY, pull=0 * beyond.pull))
            first, second = (
                Links(*map(np.ascontiguousarray, part(links, slice(side, None, 2)))) for side in (0, 1)
            )
            self._halvings.append((first, second, count))
            links = self._joined(first, second)
        self.evidence = Evidence(links.precision, links.pull)

    def smooth(self, start: State) -> tuple[State, Evidence]:
        """From the first state given all the data, finds each link's state, the last one, and the evidence
        beyond each link.
        """
        states, beyond = start, self._nothing
        for first, second, count in reversed(self._halvings):
            between = _evidence(second, beyond, _given(second, beyond)[0])
            gain, shift, covariance, _ = _given(first, between)
            spread = times(times(gain, states.covariance), flip(gain))
            middle = State(times(gain, states.mean) + shift, spread + covariance)
            states, beyond = _interleaved(states, middle, count), _interleaved(between, beyond, count)
        return states, beyond

    def _joined(self, first: Links, second: Links) -> Links:
        between = Evidence(second.precision, second.pull)
        gain, shift, covariance, determinants = _given(first, between)
        self.log_determinant += float(np.log(determinants).sum())
        return Links(
            times(second.gain, gain),
            times(second.gain, shift) + second.shift,
            times(times(second.gain, covariance), flip(second.gain)) + second.covariance,
            *_evidence(first, between, gain),
        )


def _given(links: Links, beyond: Evidence) -> tuple[Array, Array, Array, Array]:
    """Returns the links' gain, shift and covariance once the evidence beyond them is known; and det(I + CJ)."""
    damping, determinants = inverse(IDENTITY + times(links.covariance, beyond.precision))
    covariance = times(damping, links.covariance)
    shift = times(damping, links.shift) + times(covariance, beyond.pull)
    return times(damping, links.gain), shift, covariance, determinants


def _evidence(links: Links, beyond: Evidence, given_gain: Array) -> Evidence:
    """Returns the evidence on the links' first states, from their own data and all beyond."""
    back = flip(given_gain)
    return Evidence(
        links.precision + times(back, times(beyond.precision, links.gain)),
        links.pull + times(back, beyond.pull - times(beyond.precision, links.shift)),
    )


def _followed_by(links: Links, more: Links) -> Links:
    return Links(*(np.concatenate(pair, axis=-1) for pair in zip(links, more, strict=True)))


def _interleaved(even: Arrays, odd: Arrays, count: int) -> Arrays:
    def weave(first: Array, second: Array) -> Array:
        both = np.empty((*first.shape[:-1], count))
        both[..., ::2], both[..., 1::2] = first, second[..., : count // 2]
        return both

    return type(even)(*map(weave, even, odd))
