"""Learns a spline's noise, with the two things that only a curve can have: a season and a correlation."""

from dataclasses import replace

import numpy as np

from engine.core.arrays import Array, Indices
from engine.core.errors import Note, Progress, share_of
from engine.core.inputs import as_vector, as_weights
from engine.core.noise.description import CORRELATED, Noise
from engine.core.noise.learning import learn_noise
from engine.core.noise.season import Season, fullest_season
from engine.splines.covariates import Covariates
from engine.splines.dense_thin_plate import DenseThinPlate
from engine.splines.long_curve.model import MAX_CELLS, linear_terms
from engine.splines.series.correlation import Trial, choose_correlation
from engine.splines.series.long_trials import LongTrials
from engine.splines.spline_problem import SplineProblem

# The harmonics are chosen on a sample of the rows, beside a trend on a few knots.
SAMPLE_ROWS, TREND_KNOTS = 10_000, 60
# A wave must add this much to the squared t statistics. AIC asks for 2.
WAVE_COST = 3.0
# A period with no more waves than a week of days keeps them all.
FEW_WAVES = 6
SHARE_FOR_WEIGHTS = 0.2


def learn_spline_noise(
    problem: SplineProblem, asked: Noise, progress: Progress
) -> tuple[Noise, tuple[Note, ...]]:
    """Returns the noise, and any notes on the choice of its correlation."""
    uncorrelated = replace(asked, correlation=None)
    if CORRELATED not in asked.kinds or asked.correlation is not None:
        return replace(
            _weights_and_season(problem, uncorrelated, progress), correlation=asked.correlation
        ), ()
    noise = _weights_and_season(problem, uncorrelated, share_of(progress, 0, SHARE_FOR_WEIGHTS))

    def dense_trial(correlation: float) -> Trial:
        return problem.dense_series(replace(noise, correlation=correlation)).as_trial()

    trial_at = _long_trials(problem, noise) if problem.is_long_series else dense_trial
    correlation, notes = choose_correlation(trial_at, share_of(progress, SHARE_FOR_WEIGHTS, 1))
    return replace(noise, correlation=correlation), notes


def _weights_and_season(problem: SplineProblem, asked: Noise, progress: Progress) -> Noise:
    if not asked.periods:
        return learn_noise(asked, problem.solver, progress)
    first = _choose_season(problem, asked)
    noise = learn_noise(replace(asked, season=first), problem.solver, share_of(progress, 0, 0.5))
    if noise.outlier_weights is None and noise.spread_weights is None:
        return noise
    # Outliers hide the weaker harmonics, and the lack of those can pass for outliers.
    second = _choose_season(problem, noise)
    if len(second.waves) <= len(first.waves):
        return noise
    return learn_noise(replace(asked, season=second), problem.solver, share_of(progress, 0.5, 1))


def _long_trials(problem: SplineProblem, noise: Noise) -> LongTrials:
    x, count = problem.x, len(problem.x.values)
    terms = linear_terms(x, Covariates(problem.covariates, count), noise)
    return LongTrials(x.values[noise.counted, 0], as_vector(problem.y, "y", count)[noise.counted], terms)


def _choose_season(problem: SplineProblem, noise: Noise) -> Season:
    """Fits every wave that the sites determine, and keeps each period's harmonics as far as they earn their place."""
    count = len(problem.x.values)
    weights = noise.reweighted(as_weights(problem.weights, count))
    y, covariates = as_vector(problem.y, "y", count), Covariates(problem.covariates, count)
    rows = _sample(problem.x.values[:, 0], y, weights)
    x = problem.x.values[rows, 0]
    site_count = len(np.unique(x))
    most_waves = min(site_count // 3, MAX_CELLS // count - 1 - len(covariates.names))
    season = fullest_season(x, noise.periods, most_waves)
    # The covariates come off first, since one of them may be explained by the waves that will not be kept.
    design = np.column_stack([np.ones(len(rows)), covariates.centred[rows]]) * np.sqrt(weights[rows, None])
    slopes = np.linalg.lstsq(design, y[rows] * np.sqrt(weights[rows]), rcond=None)[0][1:]
    pilot = DenseThinPlate(
        x,
        y[rows] - covariates.centred[rows] @ slopes,
        covariates=season.columns(x),
        weights=weights[rows],
        scale="range",
        knots=TREND_KNOTS if site_count > TREND_KNOTS else None,
    ).fit("gml")
    errors = pilot.coefficient_errors
    gains = (
        np.divide(pilot.coefficients, errors, out=np.full(len(errors), np.inf), where=errors > 0) ** 2
        - WAVE_COST
    )
    last = {period: _last_harmonic(season, period, gains) for period in season.periods}
    return replace(season, waves=tuple(wave for wave in season.waves if wave.harmonic <= last[wave.period]))


def _last_harmonic(season: Season, period: float, gains: Array) -> int:
    own = [
        (wave.harmonic, gain) for wave, gain in zip(season.waves, gains, strict=True) if wave.period == period
    ]
    if len(own) <= FEW_WAVES:
        return season.harmonics(period)
    harmonics = sorted({harmonic for harmonic, _ in own}, reverse=True)
    return max(harmonics, key=lambda last: sum(gain for harmonic, gain in own if harmonic <= last))


def _sample(x: Array, y: Array, weights: Array) -> Indices:
    """Returns counted rows from throughout the curve, whatever the order of the table."""
    rows = np.flatnonzero(weights)
    rows = rows[np.lexsort((y[rows], x[rows]))]
    if len(rows) <= SAMPLE_ROWS:
        return rows
    return rows[np.random.default_rng(0).choice(len(rows), SAMPLE_ROWS, replace=False)]
