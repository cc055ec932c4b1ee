"""Runs each check that suits a model, other than for the kinds of noise that it already allows for."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from engine.core.abilities import Ability
from engine.core.duplicate_rows import count_distinct, row_keys
from engine.core.growing_spread import spread_power
from engine.core.noise.checks.correlation import find_correlation
from engine.core.noise.checks.cycles import Cycle, find_cycles
from engine.core.noise.checks.residuals import Residuals
from engine.core.noise.checks.sequence import Sequence
from engine.core.noise.checks.spikes import are_lognormal, stand_out_locally
from engine.core.noise.checks.spread import Spread, find_changing_spread
from engine.core.noise.checks.subjects import Agreement, agreement_by_site
from engine.core.noise.description import CHANGING, OUTLIERS

if TYPE_CHECKING:
    from engine.core.model import Model

FEWEST_ROWS, MOST_SPREAD_ROWS = 20, 4096
# Sites stand for subjects only if they have this many rows on average.
LEAST_ROWS_A_SITE = 1.8
# So many outliers may be the sharp peaks of a season.
FEWEST_SEASONAL_OUTLIERS = 4
# A wave has no trend if the trend's variance is under this share of its own.
SLIGHT_TREND = 0.03
# A curve follows a wave well if it spends at least the first edf on each cycle, and at most the second on each row.
LEAST_EDF_A_CYCLE, MOST_EDF_A_ROW = 2.5, 0.38
# With more rows to a cycle than this, a larger edf means only that there is little noise.
SLOW_ROWS_A_CYCLE = 13


@dataclass(frozen=True, kw_only=True)
class Diagnosis:
    """It holds what the checks found. Each member is empty unless its evidence is clear and it matters."""

    cycles: tuple[Cycle, ...] = ()
    is_plain_wave: bool = False  # the one cycle can be left to the curve
    season_grows: bool = False  # in proportion to the level
    correlation: float | None = None  # of what any cycles leave
    spread: Spread | None = None
    power: float | None = None  # the b in "spread ∝ level^b", if the response is positive
    outliers_are_tail: bool = False  # none stands out where the spread is like its own
    outliers_are_lognormal: bool = False  # a log scale suits the other rows, and none stands out on it
    agreement: Agreement | None = None
    subject: str | None = (
        None  # the column that names the rows that agree; with none, they are those at one site
    )


def is_checked(model: "Model[Any]") -> bool:
    """Counts, classes and blurred signals have noise of their own, or no residuals that could show it."""
    return model.can(Ability.RESPONSE_SCALE) and model.n >= FEWEST_ROWS


def diagnose(model: "Model[Any]") -> Diagnosis:
    if not is_checked(model):
        return Diagnosis()
    residuals = model.residuals_to_check
    is_curve = model.can(Ability.PLACES) and len(model.data.x.names) == 1
    found = _along_curve(model, residuals) if is_curve else Diagnosis()
    if residuals.are_negligible:
        return replace(found, correlation=None)
    return replace(_with_spread(found, model, residuals), agreement=_agreement_at_sites(model, residuals))


def _along_curve(model: "Model[Any]", residuals: Residuals) -> Diagnosis:
    sequence, cycles, rest = _cycles_of(model, residuals)
    is_positive = model.y.min() > 0 and sequence.y.min() > 0
    season_grows = bool(is_positive and not model.season and any(cycle.grows for cycle in cycles))
    if season_grows:
        rest = find_cycles(replace(sequence, y=np.log(sequence.y)), is_dated=bool(model.data.x.dated))[1]
    is_whitened = model.can(Ability.CORRELATION) or model.noise.subjects
    return Diagnosis(
        cycles=cycles,
        is_plain_wave=_is_plain_wave(cycles, model, residuals),
        season_grows=season_grows,
        correlation=None if is_whitened else find_correlation(rest),
    )


def _is_plain_wave(cycles: tuple[Cycle, ...], model: "Model[Any]", residuals: Residuals) -> bool:
    if len(cycles) != 1 or model.season:
        return False
    cycle, edf = cycles[0], residuals.pilot.edf
    needed_edf = LEAST_EDF_A_CYCLE * cycle.count
    if not model.can(Ability.SEASON):
        return edf > needed_edf
    if cycle.trend_variance > SLIGHT_TREND * cycle.variance:
        return False
    is_slow = model.n > SLOW_ROWS_A_CYCLE * cycle.count
    if edf > needed_edf:
        return is_slow or edf < MOST_EDF_A_ROW * model.n
    # A wave that wants only more knots is left to the note on those.
    return is_slow and model.knots is not None and len(model.knots) < needed_edf


def _cycles_of(model: "Model[Any]", residuals: Residuals) -> tuple[Sequence, tuple[Cycle, ...], Sequence]:
    """Returns a sequence, its cycles, and what they leave of it."""
    cleaned = residuals.sequence()
    if model.period:
        return cleaned, (), cleaned
    sequences = [cleaned]
    if len(model.outliers.rows) >= FEWEST_SEASONAL_OUTLIERS and OUTLIERS not in model.noise.kinds:
        sequences.append(residuals.sequence(with_outliers=True))
    for sequence in sequences:
        cycles, rest = find_cycles(sequence, is_dated=bool(model.data.x.dated), known=model.noise.periods)
        if cycles:
            return sequence, cycles, rest
    return cleaned, (), cleaned


def _with_spread(found: Diagnosis, model: "Model[Any]", residuals: Residuals) -> Diagnosis:
    is_surface = model.can(Ability.PLACES) and len(model.data.x.names) > 1
    # Only along a curve are neighbours near enough to tell such a pilot's lack of fit from noise.
    if CHANGING in model.noise.kinds or (is_surface and residuals.is_too_stiff):
        return found
    rows = residuals.sample(MOST_SPREAD_ROWS)
    standardised, fitted = residuals.standardised_at(rows), residuals.fitted_at(rows)
    places = model.data.x.values[rows] if model.can(Ability.PLACES) else None
    spread = find_changing_spread(places, fitted, standardised)
    power = spread_power(model.y[rows], fitted, np.abs(standardised)) if model.y.min() > 0 else None
    found = replace(found, spread=spread, power=power)
    if not len(model.outliers.rows):
        return found
    are_tail = spread is not None and not stand_out_locally(
        model, residuals, rows, by_place=spread.follows_place
    )
    return replace(
        found, outliers_are_tail=are_tail, outliers_are_lognormal=are_lognormal(model, residuals, rows)
    )


def _agreement_at_sites(model: "Model[Any]", residuals: Residuals) -> Agreement | None:
    """Needs exact criteria along λ, and a basis that can follow the sites' means."""
    if not model.can(Ability.DUPLICATE_ROWS) or model.can(Ability.GRID) or model.noise.subjects:
        return None
    keys = row_keys(model.data.x.values.T)
    if model.n < LEAST_ROWS_A_SITE * count_distinct(keys) or len(model.copies):
        return None
    is_counted = model.weights > 0
    sites = np.unique(keys[is_counted], return_inverse=True)[1]
    site_count, rows = int(sites.max()) + 1, len(sites)
    if (
        model.knots is not None
        and len(model.knots) / 2 < residuals.pilot.edf
        and len(model.knots) < site_count
    ):
        return None
    cleaned = residuals.cleaned_model
    weights, response = model.weights[is_counted], (residuals.response + cleaned.y - model.y)[is_counted]
    means = np.bincount(sites, weights * response) / np.bincount(sites, weights)
    within_rss = float(np.sum(weights * (response - means[sites]) ** 2))
    if within_rss < 1e-12 * residuals.pilot.rss:
        return None
    curve = cleaned.curve()
    site_rss = np.maximum(curve.gcv * (rows - curve.edf) ** 2 / rows - within_rss, 0.0)
    return agreement_by_site(
        curve.log10_nlam, curve.edf, site_rss, within_rss=within_rss, rows=rows, sites=site_count
    )
