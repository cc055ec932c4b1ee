"""Chooses a series' correlation by GML, whichever solver makes the trials."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from engine.core.errors import InputError, Note, Progress
from engine.core.fit import Fit
from engine.core.inputs import as_number
from engine.core.search import Minimum, refined_minima
from engine.splines.series.autoregression import Autoregression

MAX_CORRELATION = 0.9999
# The correlation is sought on the scale of its nines, −log10(1 − ρ), starting from these values.
FIRST_TRIALS = np.array([0, 0.15, 0.4, 0.6, 0.8, 1.1, 1.4, 2.2, 3, 4])
USUAL_TRIAL_COUNT = 22
# The data cannot tell apart two correlations whose −2 log likelihoods differ by less than this.
EQUALLY_LIKELY = 4.0


@dataclass(frozen=True)
class Trial:
    """It holds the result of one correlation, at the λ that GML then chooses."""

    deviance: float  # −2 log likelihood, less a constant
    edf: float
    is_smoothest: bool

    @classmethod
    def of(
        cls, best: Minimum, edf: float, errors: Autoregression, null_size: int, null_determinant: float
    ) -> "Trial":
        """The deviance is (n − h) log M + log det C + ``null_determinant``, which is log det T′C⁻¹T.

        M is the GML score, and T holds the h unpenalised columns.
        """
        fit_term = (len(errors.order) - null_size) * np.log(max(best.value, np.finfo(float).tiny))
        deviance = float(fit_term + errors.log_determinant + null_determinant)
        return cls(deviance, edf, is_smoothest=best.limit == "upper")


def choose_correlation(
    trial_at: Callable[[float], Trial], progress: Progress
) -> tuple[float, tuple[Note, ...]]:
    """The likelihood can have two peaks: a rough curve with little correlation, and a stiff one with much.

    Of those that are about equally likely the least correlation is taken, since a large one can pass off a real
    curve as noise.
    """

    @cache
    def tried(nines: float) -> Trial:
        progress("Choosing the correlation", min(tried.cache_info().currsize / USUAL_TRIAL_COUNT, 1.0))
        return trial_at(_from_nines(nines))

    score = np.vectorize(lambda nines: tried(abs(nines)).deviance, otypes=[float])
    # Mirrored about 0, so that a minimum just above it is refined like any other.
    trials = np.append(-FIRST_TRIALS[1], FIRST_TRIALS)
    dips = refined_minima(score, trials, score(trials), precision=1e-3)
    # A dip at the mirrored end is only the image of one at the first trial above 0.
    dips = tuple(dip for dip in dips if dip.limit != "lower")
    likely = [dip for dip in dips if dip.value < dips[0].value + EQUALLY_LIKELY]
    best, *others = sorted(likely, key=lambda dip: abs(dip.log10_nlam))
    chosen, rival = abs(best.log10_nlam), None
    if others:
        rival = abs(min(others, key=lambda dip: dip.value).log10_nlam)
    elif tried(chosen).is_smoothest:
        # With no dip of its own, a curve can still be about as likely as the straight line.
        close = FIRST_TRIALS[(score(FIRST_TRIALS) < best.value + EQUALLY_LIKELY) & (chosen > FIRST_TRIALS)]
        if len(close) and not tried(close[0]).is_smoothest:
            rival = close[0]
    notes = [] if rival is None else [_rival_note(_from_nines(rival), tried(rival).edf)]
    if best.limit == "upper":
        notes.append(_WANDERING)
    return _from_nines(chosen), tuple(notes)


def checked_correlation(correlation: float) -> float:
    if not 0 <= as_number(correlation, "The correlation") <= MAX_CORRELATION:
        raise InputError(f"The correlation must be from 0 to {MAX_CORRELATION}, not {correlation}.")
    return float(correlation)


def correlation_note(correlation: float, is_chosen: bool) -> Note:
    how = "chosen by GML" if is_chosen else "as given"
    return Note("correlation", f"The errors are AR(1), with correlation {in_words(correlation)} ({how}).")


def alternation_notes(fit: Fit, errors: Autoregression) -> tuple[Note, ...]:
    """Warns if neighbouring errors are opposed, which no correlation that is tried can describe."""
    residuals = fit.residuals[fit.model.noise.counted][errors.order]
    # Smoothing itself leaves a correlation of about −edf/n.
    alternation = residuals[1:] @ residuals[:-1] / (residuals @ residuals or 1) + 1.5 * fit.edf / fit.n
    if alternation >= -3 / np.sqrt(fit.n):
        return ()
    message = (
        "The correlation stopped at 0, the least that splineviz tries, but neighbouring errors have a "
        f"correlation of about {alternation:.1f}. The standard errors are then too large. "
        "Try averaging pairs of rows."
    )
    return (Note("correlation_limit", message, warning=True),)


def in_words(correlation: float) -> str:
    return f"{correlation:.2f}" if correlation < 0.98 else f"{correlation:.4f}"


def _from_nines(nines: float) -> float:
    return min(1 - 10.0 ** -float(nines), MAX_CORRELATION)


def _rival_note(correlation: float, edf: float) -> Note:
    message = (
        f"A correlation of {in_words(correlation)}, with a curve of edf {edf:.1f}, suits these data about as well. "
        "Give that correlation to see it."
    )
    return Note("other_correlation", message)


_WANDERING = Note(
    "correlation_limit",
    f"The correlation stopped at {MAX_CORRELATION}, the most that splineviz tries. The errors wander like a random "
    "walk, so the curve's level and its standard errors mean little. Fit the changes from row to row instead.",
    warning=True,
)
