"""How often each kind of noise is noticed, and how well the band covers after its button."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.errors import Note
from splineviz.analysis.build import build_analysis
from splineviz.analysis.noise_changes import with_noise
from splineviz.analysis.notes.kinds import remedy_for
from splineviz.analysis.notes.remedies import NotedFit
from splineviz.analysis.recipe import Recipe, Smoothing
from splineviz.analysis.table_fit import TableFit
from splineviz.data.dataset import Dataset

SD, ROWS_A_SUBJECT, PERIOD, POINTS_JUDGED = 0.2, 10, 12, 200
# The number of data sets at each size, for each signal and kind of noise.
DRAWS = {100: 20, 400: 12, 2000: 4, 20_000: 1}
CLEAN_DRAWS = {100: 100, 400: 40, 2000: 12, 20_000: 4}
NOISE_CODES = {
    "outliers": {"outliers"},
    "changing": {"changing_noise"},
    "correlated": {"correlated_noise"},
    "subjects": {"repeated_subjects"},
    "season": {"seasonal"},
}
CURVE = Recipe("tps", {"x": ("x",), "y": ("y",)})


def _peak(share: Array, centre: float, width: float) -> Array:
    return np.exp(-(((share - centre) / width) ** 2) / 2)


SMOOTH: dict[str, Callable[[Array], Array]] = {
    "sine": lambda share: np.sin(2 * np.pi * share),
    "Wahba and Wold": lambda share: 4.26 * np.polyval([3, -4, 1, 0], np.exp(-3 * share)),
    "hill on a slope": lambda share: share - 1 + 1.5 * _peak(share, 0.6, 0.12),
}
SHARP: dict[str, Callable[[Array], Array]] = {
    "sharp peaks": lambda share: 3 * _peak(share, 0.3, 0.02) + 2 * _peak(share, 0.7, 0.03) - 1,
}
SIGNALS = {**SMOOTH, **SHARP}


@dataclass(frozen=True, kw_only=True)
class Outcome:
    is_noticed: bool
    coverage_before: float
    coverage: float | None  # after the button, if the noise was noticed


def simulate(signal: str, kind: str, n: int, draw: int) -> pd.DataFrame:
    """Returns a table whose ``x`` counts steps. Odd draws lack a fifth of the steps, and have their rows shuffled."""
    random = np.random.default_rng([list(SIGNALS).index(signal), n, draw, *kind.encode()])
    length = n + n // 4 if draw % 2 else n
    x = np.arange(length, dtype=float)
    truth, noise = SIGNALS[signal](x / length), SD * random.normal(size=length)
    labels = random.permutation(length) % (n // ROWS_A_SUBJECT if n < 2000 else 100)
    if kind == "outliers":
        rows = random.choice(length, length // 20, replace=False)
        noise[rows] += SD * random.choice([-1, 1], len(rows)) * random.uniform(6, 15, len(rows))
    elif kind == "changing":
        noise *= 6 ** (x / length - 0.5)
    elif kind == "correlated":
        for row in range(1, length):
            noise[row] = 0.7 * noise[row - 1] + np.sqrt(1 - 0.7**2) * noise[row]
    elif kind == "subjects":
        noise += SD * random.normal(size=labels.max() + 1)[labels]
    elif kind == "season":
        truth = truth + 2 * SD * np.sin(2 * np.pi * x / PERIOD) + SD * np.cos(4 * np.pi * x / PERIOD)
    table = pd.DataFrame(
        {"x": x, "y": truth + noise, "mean": truth, "unit": [f"u{label}" for label in labels]}
    )
    return table.iloc[random.permutation(length)[:n]].reset_index(drop=True) if draw % 2 else table


def _analysed(table: pd.DataFrame, recipe: Recipe = CURVE) -> TableFit:
    analysis = build_analysis(Dataset("study", table, np.arange(len(table))), recipe)
    return TableFit(analysis, analysis.fit(recipe.smoothing))


def _warnings(result: TableFit) -> list[Note]:
    return [note for note in result.notes if note.warning]


def _coverage(result: TableFit, table: pd.DataFrame) -> float:
    # A stride that shares no factor with the period sees every phase of a season.
    judged = table.iloc[:: 1 + PERIOD * (len(table) // (PERIOD * POINTS_JUDGED))]
    lower, upper = result.fit.interval(judged["x"])
    return float(np.mean((lower <= judged["mean"]) & (judged["mean"] <= upper)))


def outcome(signal: str, kind: str, n: int, draw: int) -> Outcome:
    """Fits as a user would, and presses the button of the warning that names this kind of noise."""
    table = simulate(signal, kind, n, draw)
    result = _analysed(table)
    before = _coverage(result, table)
    named = [note for note in _warnings(result) if note.code in NOISE_CODES[kind]]
    if not named:
        return Outcome(is_noticed=False, coverage_before=before, coverage=None)
    remedy = remedy_for(NotedFit(named[0], CURVE, result.analysis, result.fit))
    assert remedy, named[0].message
    return Outcome(
        is_noticed=True, coverage_before=before, coverage=_coverage(_analysed(table, remedy.recipe), table)
    )


def cases(signals: Iterable[str], draws: Mapping[int, int]) -> list[tuple[str, int, int]]:
    """Returns each signal, size and draw. A lone draw is even for one signal and uneven for the next."""
    return [
        (signal, n, first + draw)
        for first, signal in enumerate(signals)
        for n, count in draws.items()
        for draw in range(count)
    ]


def summary(outcomes: Sequence[Outcome]) -> tuple[float, float, float]:
    """Returns the share noticed, and the mean coverage before and after the button."""
    after = [each.coverage for each in outcomes if each.coverage is not None]
    return (
        float(np.mean([each.is_noticed for each in outcomes])),
        float(np.mean([each.coverage_before for each in outcomes])),
        float(np.mean(after)) if after else float("nan"),
    )


def false_alarm(signal: str, n: int, draw: int) -> str | None:
    """Returns the code of the first warning of any kind on clean noise."""
    warnings = _warnings(_analysed(simulate(signal, "clean", n, draw)))
    return warnings[0].code if warnings else None


def outlier_cost(chosen: Iterable[tuple[str, int, int]]) -> float:
    """Returns the mean ratio of the error with outliers down-weighted to that without, on clean noise and by GML."""
    by_gml = replace(CURVE, smoothing=Smoothing("gml"))
    ratios = []
    for signal, n, draw in chosen:
        table = simulate(signal, "clean", n, draw)
        robust, plain = (
            _analysed(table, recipe).fit.fitted for recipe in (with_noise(CURVE, "outliers"), by_gml)
        )
        ratios.append(np.linalg.norm(robust - table["mean"]) / np.linalg.norm(plain - table["mean"]))
    return float(np.mean(ratios))


def _report_kind(kind: str) -> None:
    outcomes = {case: outcome(case[0], kind, *case[1:]) for case in cases(SIGNALS, DRAWS)}
    groups = {"all": list(outcomes)}
    groups |= {f"n = {n}": [case for case in outcomes if case[1] == n] for n in DRAWS}
    groups |= {signal: [case for case in outcomes if case[0] == signal] for signal in SIGNALS}
    for name, group in groups.items():
        noticed, before, after = summary([outcomes[case] for case in group])
        print(
            f"  {kind}, {name}: noticed in {noticed:.0%} of {len(group)}; coverage {before:.0%}, then {after:.0%}"
        )


def run() -> None:
    for kind in NOISE_CODES:
        _report_kind(kind)
    for name, signals in {"smooth": SMOOTH, "sharp": SHARP}.items():
        for n, count in CLEAN_DRAWS.items():
            alarms = pd.Series([false_alarm(*case) for case in cases(signals, {n: count})])
            print(
                f"  clean, {name}, n = {n}: {alarms.count()} of {len(alarms)} warn {alarms.value_counts().to_dict()}"
            )
    for signal in SIGNALS:
        print(
            f"  down-weighting on clean noise, {signal}: error × {outlier_cost(cases([signal], DRAWS)):.3f}"
        )
