"""Ridge regression on a tall design, beside the SVD that it cannot avoid."""

import numpy as np

from benchmarks.measure import best_times, report
from engine.linear.ridge import Ridge

ROWS, COLUMNS = 20_000, 500


def run() -> None:
    random = np.random.default_rng(0)
    x = random.standard_normal((ROWS, COLUMNS))
    y = x @ random.normal(0, 0.05, COLUMNS) + random.standard_normal(ROWS)
    build, svd = best_times(
        lambda: Ridge(x, y).fit(), lambda: np.linalg.svd(x, full_matrices=False), repeats=7
    )
    report(f"Build on {ROWS:,} x {COLUMNS} and choose lambda", build, "s")
    report("Bare numpy.linalg.svd", svd, "s")
    report("Build / SVD", build / svd, at_most=1.3)
