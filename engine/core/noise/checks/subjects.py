"""Whether rows share an error: those with one label, or those at one site."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from engine.core.arrays import Array, Indices

# Fewer groups than this are a covariate that the model lacks, and their spread cannot be estimated.
FEWEST_SUBJECTS, FEWEST_SITES = 5, 10
FALSE_ALARMS = 0.004
# Sharing matters once it multiplies the variance of a subject's mean by this, and is this share of the noise.
LEAST_INFLATION, LEAST_SHARE = 1.5, 0.05
# A site's offset competes with a rough fit, so it needs this fall in −2 log likelihood, and this inflation.
CLEAR_GAIN, LEAST_SITE_INFLATION = 7.0, 2.0
INFLATIONS = np.geomspace(1, 1e6, 91)
# Residuals are capped at this many times their median size, so that an outlier is not taken for an offset.
CAP = 4.5
LONGEST_GAP = 4  # in median gaps


@dataclass(frozen=True, kw_only=True)
class Agreement:
    share: float  # of the noise's variance that a subject's rows have in common
    evidence: float  # the fall in −2 log likelihood, roughly


def agreement_by_label(
    labels: Indices, residuals: Array, *, tries: int, sampled_share: float, codes: Array | None = None
) -> Agreement | None:
    """Returns how far the residuals of a subject agree, if they clearly do and by enough to matter.

    ``labels`` number the subjects from 0, and are one of so many ``tries``. If they stand for numbers that might be
    a measurement, ``codes`` gives each subject's number, and a smooth effect of it does not count.
    """
    counts = np.bincount(labels)
    subjects, within_df = len(counts), len(labels) - len(counts)
    if subjects < FEWEST_SUBJECTS or within_df < FEWEST_SUBJECTS:
        return None
    residuals = _capped(residuals)
    means = np.bincount(labels, residuals) / counts
    within = np.sum((residuals - means[labels]) ** 2) / within_df
    degree = 0 if codes is None else min(3, subjects // 3)
    places = np.linspace(-1, 1, subjects) if codes is None else 2 * (codes - codes.min()) / np.ptp(codes) - 1
    terms = np.polynomial.legendre.legvander(places, degree) * np.sqrt(counts)[:, None]
    offsets = means * np.sqrt(counts)
    offsets -= terms @ np.linalg.lstsq(terms, offsets, rcond=None)[0]
    between_df = subjects - degree - 1
    if not within > 1e-12 * np.mean(residuals**2):
        return None
    ratio = float(offsets @ offsets / between_df / within)
    size = len(labels) / subjects
    share = (ratio - 1) / (ratio - 1 + size) if ratio > 1 else 0.0
    partners = (counts @ (counts - 1)) / len(labels) / sampled_share
    if share < LEAST_SHARE or 1 + partners * share < LEAST_INFLATION:
        return None
    if fdtrc(between_df, within_df, ratio) * tries > FALSE_ALARMS:
        return None
    pooled = (between_df * ratio + within_df) / (between_df + within_df)
    evidence = (between_df + within_df) * np.log(pooled) - between_df * np.log(ratio)
    return Agreement(share=share, evidence=float(evidence))


def agreement_by_stretch(labels: Indices, x: Array, y: Array, *, tries: int) -> Agreement | None:
    """Does the same for subjects that each fill one stretch of a curve. The rows are in the order of the predictor.

    A fit can follow such offsets, and correlated noise can mimic them. But only offsets make the response jump
    further between two subjects than between two rows of one.
    """
    steps, gaps, is_border = np.diff(y), np.diff(x), np.diff(labels) != 0
    # Across a long gap, the signal itself may jump. Rows at one site are left to the check of sites.
    is_short = (gaps > 0) & (gaps <= LONGEST_GAP * np.median(gaps))
    borders, others = int(np.sum(is_border & is_short)), int(np.sum(~is_border & is_short))
    if borders < FEWEST_SUBJECTS - 1 or others < borders:
        return None
    # The steps on either side give the slope.
    beside = np.array([1.0, 1.0, 1.0, 0.0, 1.0, 1.0, 1.0])
    rises, runs = (np.convolve(np.where(is_border, 0.0, each), beside, "same") for each in (steps, gaps))
    jumps = steps - gaps * np.divide(rises, runs, out=np.zeros(len(runs)), where=runs > 0)
    across, within = (np.mean(_capped(jumps[is_short & which]) ** 2) for which in (is_border, ~is_border))
    if not across > LEAST_SITE_INFLATION * within > 0:
        return None
    ratio = float(across / within)
    if fdtrc(borders, others / 2, ratio) * tries > FALSE_ALARMS:
        return None
    return Agreement(share=1 - 1 / ratio, evidence=borders * (ratio - 1 - float(np.log(ratio))))


def agreement_by_site(
    log10_nlam: Array, edf: Array, site_rss: Array, *, within_rss: float, rows: int, sites: int
) -> Agreement | None:
    """Returns how far rows at one site agree beyond what any fit can explain.

    The arrays run along λ up to the smoothest fit, and ``site_rss`` is the part of RSS that the sites' means leave.
    They give the likelihood with no further fit, both with the means' variance as the rows' own scatter has it, and
    with that variance inflated by an offset for each site.
    """
    if sites < FEWEST_SITES or sites - edf[-1] < FEWEST_SITES / 2 or not within_rss > 0:
        return None
    log_nlam = np.log(10) * log10_nlam
    null_size = round(edf[-1])
    # The log determinant has the slope −(edf − null size) in log λ.
    log_determinant = _integral_onwards(edf - null_size, log_nlam) + edf[-1] - null_size
    # RSS plus the penalty is λ∫RSS/λ² dλ, from here onwards.
    nlam = np.exp(log_nlam - log_nlam.mean())
    beyond = _integral_onwards(site_rss, -1 / nlam) + site_rss[-1] / nlam[-1]
    penalised = np.maximum(nlam * beyond, 0.0)
    inflations = INFLATIONS[:, None]
    deviances = (rows - null_size) * np.log(within_rss + penalised / inflations)
    profile = (deviances + (sites - null_size) * np.log(inflations) + log_determinant).min(axis=1)
    gain, inflation = float(profile[0] - profile.min()), float(INFLATIONS[profile.argmin()])
    if gain < CLEAR_GAIN or inflation < LEAST_SITE_INFLATION:
        return None
    return Agreement(share=(inflation - 1) / (inflation - 1 + rows / sites), evidence=gain)


def _capped(values: Array) -> Array:
    cap = CAP * np.median(np.abs(values))
    return np.clip(values, -cap, cap)


def _integral_onwards(values: Array, places: Array) -> Array:
    """Returns the integral from each place to the last, by the trapezium rule."""
    pieces = (values[1:] + values[:-1]) / 2 * np.diff(places)
    return np.append(np.cumsum(pieces[::-1])[::-1], 0.0)
