"""The simulation lab's speed."""

from threadpoolctl import threadpool_limits

import splineviz as sv
from benchmarks.measure import best_times, report
from engine.diagnostics.simulation import Noise, simulate
from splineviz.examples import simulated


def run() -> None:
    table = simulated.wahba_wold(100, 0.2, 0)
    model, truth = sv.ThinPlate(table["x"], table["y"]), table["truth"].to_numpy()
    with threadpool_limits(1):
        together, one = best_times(
            lambda: simulate(model, truth, Noise(0.2), 1000),
            lambda: model.with_response(table["y"]).fit().leverage,
        )
    report("1,000 replicates at n = 100, by GCV and GML", together, "s", at_most=2)
    report("speed beside fitting them one at a time", 1000 * one / together, "x")
