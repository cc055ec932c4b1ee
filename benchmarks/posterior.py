"""Villalobos's (1983) Monte Carlo comparison, the speed of the constrained path, and the drag."""

import time

import numpy as np
from threadpoolctl import threadpool_limits

import splineviz as sv
from benchmarks.dragging import report_drag
from benchmarks.measure import report
from engine.constrained.discriminant import log_densities
from splineviz.examples import class_designs as designs

REPLICATES = 60
# Mean accuracy of the same procedure in an independent implementation.
EXPECTED = {"shifted": 83.9, "wider": 92.6, "flanked": 89.1, "islands": 87.5}


def run() -> None:
    with threadpool_limits(1):
        for name, expected in EXPECTED.items():
            design = getattr(designs, name.upper())
            spline, lda, qda = np.mean([_accuracies(design, seed) for seed in range(REPLICATES)], axis=0)
            report(f"{name}: spline's accuracy (LDA {lda:.1f}, QDA {qda:.1f})", spline, "%")
            report(f"{name}: distance from {expected}", abs(spline - expected), "points", at_most=1.5)
        _path()
    report_drag("diabetes")


def _accuracies(design: designs.ClassDesign, seed: int) -> list[float]:
    """On 200 new points, after training on 140."""
    samples = design(140, 0, seed), design(200, 0, seed + REPLICATES)
    (x, new_x), (codes, new_codes) = (
        [each[["x1", "x2"]].to_numpy() for each in samples],
        [(each["class"] == "B").to_numpy(int) for each in samples],
    )
    scores = [sv.Posterior(x, codes, scale="none").fit().predict(new_x)]
    scores += [log_densities(x, codes, new_x, pooled) for pooled in (True, False)]
    return [100 * np.mean(score.argmax(axis=1) == new_codes) for score in scores]


def _path() -> None:
    sample = designs.FLANKED(1000, 0, 0)
    start = time.perf_counter()
    model = sv.Posterior(sample[["x1", "x2"]], sample["class"], scale="none", constraint_points=32)
    built = time.perf_counter() - start
    steps, multipliers = [], None
    for log10_nlam in np.linspace(3, -3, 61):
        start = time.perf_counter()
        solution = model.problem.solve(model.prepared, 10**log10_nlam, multipliers)
        multipliers, _ = solution.multipliers, solution.rss / (model.n - solution.edf) ** 2
        steps.append(time.perf_counter() - start)
    report("1,000 points, 1,024 constraints: 61 values of λ with V", sum(steps), "s", at_most=2)
    report("the median warm step", 1000 * np.median(steps), "ms", at_most=30)
    report(f"the whole build, with its path of {len(model.path)} values", built, "s")
