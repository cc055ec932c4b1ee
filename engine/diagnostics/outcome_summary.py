"""The figures that sum up one criterion's choices over the repeats of a simulation."""

from dataclasses import dataclass

import numpy as np

from engine.core.fit import INTERPOLATION_SHARE
from engine.diagnostics.simulation import Outcomes

# A choice of λ is poor if its true error is over this many times the least.
POOR_INEFFICIENCY = 2


@dataclass(frozen=True)
class OutcomeSummary:
    median_edf: float
    share_interpolating: float
    median_inefficiency: float
    share_poor: float
    median_risk: float
    mean_coverage: float  # over the rows
    worst_coverage: float


def summarise(outcomes: Outcomes, row_count: int) -> OutcomeSummary:
    return OutcomeSummary(
        median_edf=float(np.median(outcomes.edf)),
        share_interpolating=float(np.mean(outcomes.edf > INTERPOLATION_SHARE * row_count)),
        median_inefficiency=float(np.median(outcomes.inefficiency)),
        share_poor=float(np.mean(outcomes.inefficiency > POOR_INEFFICIENCY)),
        median_risk=float(np.median(outcomes.risk)),
        mean_coverage=float(outcomes.covered.mean()),
        worst_coverage=float(outcomes.covered.min()),
    )
