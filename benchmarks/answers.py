"""A seeded study of how often the answers' intervals hold the truth, on smooth signals."""

from collections.abc import Callable

import numpy as np
from scipy.integrate import quad

import splineviz as sv
from engine.core.answers.curve import FittedCurve
from engine.core.arrays import Array
from engine.core.fit import Fit, normal_multiple
from engine.scales.curve import OwnUnitsCurve
from engine.scales.difference import difference_between

LEVEL, NOISE, TRIALS = 0.95, 0.1, 300
PLACES = np.linspace(0, 1, 101)
Signal = Callable[[Array], Array]
SIGNALS: dict[str, Signal] = {
    "growth": lambda x: 2 / (1 + np.exp(5 - 10 * x)),
    "wave": lambda x: np.sin(2 * np.pi * x),
}


def trial(signal: Signal, rows: int, criterion: str, random: np.random.Generator) -> dict[str, bool]:
    """Says, for one data set, whether each interval holds the truth."""

    def fitted(truth: Signal) -> Fit:
        x = np.r_[0, random.random(rows - 2), 1]
        return sv.ThinPlate(x, truth(x) + NOISE * random.standard_normal(rows)).fit(criterion)

    fit, other = fitted(signal), fitted(lambda x: signal(x) - 0.3 * x**2)
    area = fit.area(0.2, 0.7)
    unknown = random.uniform(0.4, 0.6)
    solutions = fit.solve(signal(np.array(unknown)) + NOISE * random.standard_normal())
    lower, upper = fit.interval(PLACES, simultaneous=True)
    gap = difference_between(OwnUnitsCurve(FittedCurve(fit)), OwnUnitsCurve(FittedCurve(other)))
    tops = 1 if signal is SIGNALS["wave"] else 0
    return {
        "area": abs(area.value - quad(signal, 0.2, 0.7)[0]) <= normal_multiple(LEVEL) * area.error,
        "inverse": any(each.lower <= unknown <= each.upper for each in solutions),
        "band": bool(np.all((lower <= signal(PLACES)) & (signal(PLACES) <= upper))),
        "difference": bool(np.all((gap.lower <= 0.3 * gap.x**2) & (0.3 * gap.x**2 <= gap.upper))),
        "peaks counted": len(fit.peaks()) == tops,
    }


def coverage(signal: Signal, rows: int, criterion: str, trials: int) -> dict[str, float]:
    random = np.random.default_rng(0)
    outcomes = [trial(signal, rows, criterion, random) for _ in range(trials)]
    return {name: float(np.mean([each[name] for each in outcomes])) for name in outcomes[0]}


def run() -> None:
    for name, signal in SIGNALS.items():
        for rows in (50, 200):
            for criterion in ("gcv", "gml"):
                shares = coverage(signal, rows, criterion, TRIALS)
                figures = ", ".join(f"{what} {share:.1%}" for what, share in shares.items())
                print(f"  {name}, {rows} rows, {criterion.upper()}: {figures}", flush=True)
