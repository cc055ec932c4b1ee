"""Several smoothing parameters at once, by the Newton iteration of Gu and Wahba (Wahba 1990, section 10.3).

The kernel is Σ θ_b K_b. With F_b = Q₂'K_bQ₂, S_b = θ_b F_b, P = (Σ S_b + nλI)⁻¹ and u = Py₂, the scores are

    GML: log(y₂'u + r₀/nλ) − log det P/(n − h) + const        GCV: log(u'u + r₀/(nλ)²) − 2 log(tr P + n₀/nλ)

Each step is Newton's in log θ at fixed λ, followed by a search over λ.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import EPSILON, Array
from engine.core.errors import Note, Progress
from engine.core.search import find_minima
from engine.linear.null_space import NullSpace

MAX_STEPS, LONGEST_STEP, FLAT_GRADIENT = 40, 5.0, 1e-6
# A term's θ stays within this factor of the largest, in logs. An absent term would drift on for ever.
WIDEST = 30.0
# The slope of n log(score) in log θ, below which what is left to gain is a small share of one degree of freedom.
SETTLED = 0.05


@dataclass(frozen=True)
class Terms:
    kernels: Sequence[Array]  # F_b
    response: Array  # y₂
    leftover_squares: float  # r₀
    leftover_count: int  # n₀
    criterion: str

    @classmethod
    def of(
        cls, null_space: NullSpace, kernels: Iterable[Array], y: Array, leftover: Array, criterion: str
    ) -> "Terms":
        """Takes weighted kernels, which it overwrites, and y in reduced coordinates, with the rest of y by row."""
        restricted = [np.ascontiguousarray(null_space.restrict(kernel)) for kernel in kernels]
        rotated = y @ null_space.extend(np.eye(len(y) - null_space.size))
        if np.linalg.norm(rotated) <= 100 * EPSILON * np.linalg.norm(y):
            rotated[:] = 0
        leftover_count = len(leftover) - len(y)
        return cls(
            kernels=restricted,
            response=rotated,
            leftover_squares=float(leftover @ leftover) if leftover_count > 0 else 0.0,
            leftover_count=leftover_count,
            criterion=criterion,
        )


class Trial:
    """This is one θ, at its best λ."""

    def __init__(self, terms: Terms, log_theta: Array) -> None:
        self.terms, self.log_theta = terms, log_theta
        self.parts = [np.exp(each) * kernel for each, kernel in zip(log_theta, terms.kernels, strict=True)]
        values, self._vectors = np.linalg.eigh(np.sum(self.parts, axis=0))
        self._values, self._squares = values.clip(min=0), (terms.response @ self._vectors) ** 2
        top = np.log10(values[-1])
        bottom = np.log10(max(values[0] / 100, 1e4 * EPSILON * values[-1]))
        best = find_minima(self._score, bottom, top + 4, step=0.25)[0]
        self.nlam, self.score = 10**best.log10_nlam, best.value

    @property
    def inverse(self) -> Array:
        return self._vectors / (self._values + self.nlam) @ self._vectors.T

    def derivatives(self) -> tuple[Array, Array]:
        """Returns the gradient and Hessian of the log score in log θ."""
        terms, inverse = self.terms, self.inverse
        u = inverse @ terms.response
        pushed = np.array([part @ u for part in self.parts])
        once = np.array([inverse @ part for part in self.parts])
        flipped = once.transpose(0, 2, 1).reshape(len(once), -1)
        if terms.criterion == "gml":
            free = len(u) + terms.leftover_count
            fit = _of_log(
                terms.response @ u + terms.leftover_squares / self.nlam,
                -pushed @ u,
                2 * pushed @ inverse @ pushed.T,
            )
            traces = np.trace(once, axis1=1, axis2=2)
            return fit[0] + traces / free, fit[1] + (
                np.diag(traces) - once.reshape(len(once), -1) @ flipped.T
            ) / free
        v, smoothed, twice = inverse @ u, pushed @ inverse, inverse @ once
        mixed = np.array([part @ v for part in self.parts]) @ smoothed.T
        fit = _of_log(
            u @ u + terms.leftover_squares / self.nlam**2,
            -2 * pushed @ v,
            2 * (smoothed @ smoothed.T + mixed + mixed.T),
        )
        spare = _of_log(
            np.trace(inverse) + terms.leftover_count / self.nlam,
            -np.trace(twice, axis1=1, axis2=2),
            2 * twice.reshape(len(twice), -1) @ flipped.T,
        )
        return fit[0] - 2 * spare[0], fit[1] - 2 * spare[1]

    def _score(self, t: Array) -> Array:
        terms, removed = self.terms, 1 / (1 + self._values / 10.0 ** t[:, None])
        if terms.criterion == "gml":
            root = np.exp(np.log(removed).sum(axis=1) / (len(self._values) + terms.leftover_count))
            return (terms.leftover_squares + removed @ self._squares) / root
        return (terms.leftover_squares + removed**2 @ self._squares) / (
            terms.leftover_count + removed.sum(axis=1)
        ) ** 2


def choose_thetas(terms: Terms, progress: Progress) -> tuple[Array, tuple[Note, ...]]:
    """Returns θ, scaled so that the largest is 1; and a warning if the search stopped short of a minimum."""
    traces = np.array([np.trace(kernel) for kernel in terms.kernels])
    if len(traces) == 1 or not terms.response.any():
        return np.ones(len(traces)), ()
    trial = Trial(terms, -np.log(np.maximum(traces, EPSILON * traces.max())))
    # The second start makes each θ the roughness of its term in the first fit.
    u = trial.inverse @ terms.response
    roughness = np.exp(trial.log_theta) * np.array([u @ part @ u for part in trial.parts])
    trial = Trial(terms, _bounded(np.log(np.maximum(roughness, np.finfo(float).tiny))))
    for count in range(MAX_STEPS):
        progress("Choosing the smoothing parameters", count / (count + 4))
        gradient, hessian = trial.derivatives()
        if np.abs(gradient).max() < FLAT_GRADIENT:
            break
        curvatures, axes = np.linalg.eigh(hessian)
        step = -axes @ (gradient @ axes / np.maximum(np.abs(curvatures), 1e-8))
        step /= max(1, np.abs(step).max() / LONGEST_STEP)
        shorter = (Trial(terms, _bounded(trial.log_theta + step / 2**halvings)) for halvings in range(8))
        better = next((each for each in shorter if each.score < trial.score), None)
        if better is None:
            break
        trial = better
    # A term that is straight has its minimum at θ = 0, where the gradient only fades.
    if np.abs(trial.derivatives()[0]).max() * (len(terms.response) + terms.leftover_count) < SETTLED:
        return np.exp(trial.log_theta), ()
    message = (
        "The search for the terms' smoothing parameters stopped before it had settled, so a better fit may exist. "
        "Compare the fit by the other criterion, or use fewer terms."
    )
    return np.exp(trial.log_theta), (Note("iteration_limit", message, warning=True),)


def _bounded(log_theta: Array) -> Array:
    return np.maximum(log_theta - log_theta.max(), -WIDEST)


def _of_log(value: Array | float, gradient: Array, hessian: Array) -> tuple[Array, Array]:
    """Returns the derivatives of log a. ``hessian`` lacks the diagonal that the change to log θ brings."""
    return gradient / value, (hessian + np.diag(gradient)) / value - np.outer(gradient, gradient) / value**2
