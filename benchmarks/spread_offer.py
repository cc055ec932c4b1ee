"""How often another scale is offered: when the noise is even, and when it grows with the level."""

from collections import Counter

import numpy as np
import pandas as pd

from splineviz.analysis.build import build_analysis
from splineviz.analysis.recipe import Recipe, Smoothing
from splineviz.data.dataset import Dataset

REPEATS = 100
LEVELS = {
    "rise": lambda x: 10 * np.exp(2.5 * x[:, 0]),
    "wave": lambda x: 40 + 30 * np.sin(9 * x[:, 0]),
    "narrow peak": lambda x: 10 + 80 * np.exp(-(((x[:, 0] - 0.5) / 0.05) ** 2)),
    "hill on a map": lambda x: 10 + 80 * np.exp(-8 * np.sum((x - 0.5) ** 2, axis=1)),
}


def offers(shape: str, n: int, power: float) -> Counter[str]:
    random, counts, analysis = np.random.default_rng(n), Counter[str](), None
    x = random.random((n, 2))
    level = LEVELS[shape](x)
    recipe = Recipe("tps", {"x": ("a", "b") if "map" in shape else ("a",), "y": ("y",)})
    for _ in range(REPEATS):
        y = level + 1.5 * (level / 10) ** power * random.normal(size=n)
        table = Dataset(shape, pd.DataFrame({"a": x[:, 0], "b": x[:, 1], "y": y}), np.arange(n))
        analysis = build_analysis(table, recipe, previous=analysis)
        notes = analysis.fit(Smoothing()).notes
        counts.update(note.code for note in notes if note.code.startswith("spread_suits"))
    return counts


if __name__ == "__main__":
    for power in (0, 0.5, 1):
        for n in (40, 150, 600):
            counts = {shape: dict(offers(shape, n, power)) for shape in LEVELS}
            print(f"spread ∝ level^{power}, {n} rows, of {REPEATS} each: {counts}")
