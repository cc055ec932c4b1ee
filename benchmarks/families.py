"""Every example of the further models, and 100,000 points on 300 knots."""

import time
from dataclasses import replace

from threadpoolctl import threadpool_limits

import splineviz as sv
from benchmarks.measure import best_times, in_own_process, peak_gigabytes, report
from splineviz.analysis.build import build_analysis
from splineviz.analysis.recipe import Recipe, Smoothing
from splineviz.catalog import FAMILIES
from splineviz.examples import EXAMPLES, simulated
from splineviz.examples.example import Example
from splineviz.ui.state.compose import compose
from splineviz.ui.state.request import Request


def run() -> None:
    names = {entry.name for entry in FAMILIES}
    with threadpool_limits(1):
        for example in EXAMPLES.values():
            if example.model in names or "knots" in example.options:
                _example(example, Recipe.of_example(example))
        milk = Recipe("covariance", EXAMPLES["milk"].columns, {"variant": "anova"})
        _example(EXAMPLES["milk"], milk, " (ANOVA)")
    seconds, gigabytes = in_own_process(_on_knots)
    report("100,000 points on 300 knots: build and choose λ", seconds, "s", at_most=15)
    report("peak memory of the whole process", gigabytes, "GB", at_most=1.5)


def _example(example: Example, recipe: Recipe, suffix: str = "") -> None:
    """A step computes the fit and the frames of all four plots."""
    dataset = example.load()
    (seconds,) = best_times(lambda: build_analysis(dataset, recipe).model.fit().edf, repeats=2)
    recipe = replace(recipe, example=example.name)
    scene = compose(Request(recipe), None, lambda *_: None)
    moved = Request(replace(recipe, smoothing=Smoothing(log10_nlam=scene.fit.log10_nlam - 0.33)))
    (step,) = best_times(lambda: compose(moved, scene, lambda *_: None))
    report(f"{example.name}{suffix}: build and choose λ", seconds, "s", at_most=3)
    report(f"{example.name}{suffix}: a new λ, with all four plots' data", 1000 * step, "ms", at_most=50)


def _on_knots() -> tuple[float, float]:
    table = simulated.franke(100_000, 0.1, 0)
    start = time.perf_counter()
    sv.ThinPlate(table[["x1", "x2"]], table["y"], knots=300).fit().leverage.sum()
    return time.perf_counter() - start, peak_gigabytes()
