"""Rows that mislead a criterion: gross outliers, and exact copies of other rows."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import stdtrit

from engine.core.arrays import Array, Indices, row_squares
from engine.core.choice import Rule
from engine.core.errors import Note

if TYPE_CHECKING:
    from engine.linear.model import LinearModel

FEWEST_ROWS, MAX_OUTLIERS, MAX_SHARE = 15, 10, 0.1
# In standard deviations: what is worth a closer look, by the median's scale; and the least that is gross.
SUSPECT, GROSS = 4.0, 6.0
# A suspect is this many times its neighbours' residuals; and an outlier, this share of the fit's range.
ABOVE_NEIGHBOURS, LEAST_SHARE = 2.0, 0.01
FALSE_ALARMS = 0.01
# Each suspect costs a pass over the predictors.
MAX_CELLS = 2_000_000
NEIGHBOURS, ROUNDS = 8, 2
MEDIAN_SIZE = 0.6745
# The fit that judges the rows may spend no more than this share of them, so that it cannot follow a spike.
MAX_EDF_SHARE = 0.4
# Copies are pointed out once they are this share of the rows at repeated sites, which chance would not give.
COPIED_SHARE = 0.8


@dataclass(frozen=True)
class Outliers:
    """Worst first. ``excess`` is each one's distance above the fit to the other rows, in the response's units."""

    rows: Indices
    excess: Array

    @property
    def notes(self) -> tuple[Note, ...]:
        places = [f"the row at position {row}" for row in self.rows]
        return self.notes_naming(places, "")

    def notes_naming(self, places: list[str], unit: str) -> tuple[Note, ...]:
        if not places:
            return ()
        listed = "; ".join(
            f"{place} is {abs(excess):.3g}{unit} {'above' if excess > 0 else 'below'}"
            for place, excess in zip(places, self.excess, strict=True)
        )
        message = (
            f"Far from what the other rows predict: {listed}. Such a value can decide λ and the fit. Check it, or "
            "leave it out."
        )
        figures = {"excess": tuple(self.excess.tolist())}
        return (Note("outliers", message, warning=True, rows=tuple(self.rows.tolist()), figures=figures),)


def find_outliers(model: "LinearModel[Any]") -> Outliers:
    """Suspects are replaced by what the others predict, and sought again. Then each is judged against what is left.

    It must stand out from its own neighbours too, so that neither a noisy stretch nor a sharp peak is accused.
    """
    n, cleaned = model.n, model
    suspects: list[int] = []
    most = min(MAX_OUTLIERS, int(MAX_SHARE * n)) if n - model.spectrum.null_size >= FEWEST_ROWS else 0
    for rounds_left in reversed(range(ROUNDS + 1)):
        fit = _stiff_fit(cleaned)
        room = np.maximum(1 - fit.leverage, 1e-9)
        sizes = np.abs(fit.residuals) * np.sqrt(model.weights / room)
        sizes[suspects] = 0
        found = list(islice(_suspects(model, sizes), most - len(suspects)))
        if not rounds_left or not (found or suspects):
            break
        suspects += found
        y = cleaned.y.copy()
        y[suspects] -= fit.residuals[suspects] / room[suspects]
        cleaned = model.with_response(y)
    rows = np.array(suspects, dtype=np.intp)
    if not suspects:
        return Outliers(rows, np.empty(0))
    excess = model.y[rows] - fit.fitted[rows]
    spare = max(n - len(rows) - fit.edf, 1)
    least = max(GROSS, -stdtrit(spare, FALSE_ALARMS / (2 * n)))
    scores, kept = np.abs(excess) * np.sqrt(model.weights[rows] * room[rows]), np.empty(0, dtype=np.intp)
    for at, row in enumerate(rows):
        near = _neighbours(model, row)
        noise = max(np.sqrt(fit.rss / spare), _root_mean_square(sizes[np.setdiff1d(near, rows)]))
        # A neighbour that strays the same way makes it a feature of the curve.
        strays = (
            (model.y[near[:2]] - fit.fitted[near[:2]])
            * np.sign(excess[at])
            * np.sqrt(model.weights[near[:2]])
        )
        is_in_a_run = strays.max() > SUSPECT * np.sqrt(fit.rss / spare)
        if (
            scores[at] > least * noise
            and abs(excess[at]) > LEAST_SHARE * np.ptp(fit.fitted)
            and not is_in_a_run
        ):
            kept = np.append(kept, at)
    if len(kept) == MAX_OUTLIERS:  # So many are a group that the model lacks, and not slips.
        kept = kept[:0]
    kept = kept[np.argsort(-scores[kept], kind="stable")]
    return Outliers(rows[kept], excess[kept])


def copied_rows(index: Indices, values: Array) -> Indices:
    """The later copies, given each row's site and all else that it holds. None if they may be chance ties."""
    repeats = len(index) - (index.max() + 1)
    if not repeats:
        return np.empty(0, dtype=np.intp)
    firsts = np.unique(np.column_stack([index, values]), axis=0, return_index=True)[1]
    copies = np.setdiff1d(np.arange(len(index)), firsts)
    # A response with few distinct values ties by chance.
    is_telling = len(copies) >= COPIED_SHARE * repeats and 4 * len(np.unique(values[:, 0])) > len(firsts)
    return copies if is_telling else copies[:0]


def copy_notes(copies: Indices, which: str = "") -> tuple[Note, ...]:
    """``which`` names them."""
    message = (
        f"{len(copies):,} rows are exact copies of others{which}. They look like data with no noise, so λ and σ̂ come "
        "out too small. If they were entered twice, keep one of each."
        if len(copies) > 1
        else f"One row is an exact copy of another{which}. The pair looks like data with no noise, so λ and σ̂ can "
        "come out too small. If it was entered twice, keep one."
    )
    return (
        (Note("duplicate_rows", message, warning=True, rows=tuple(copies.tolist())),) if len(copies) else ()
    )


def _stiff_fit(model: "LinearModel[Any]") -> Any:
    fit = model.fit(log10_nlam=model.minima(Rule("gml"))[0].log10_nlam)
    most = model.spectrum.null_size + MAX_EDF_SHARE * (model.n - model.spectrum.null_size)
    return fit if fit.edf <= most else model.fit(edf=most)


def _suspects(model: "LinearModel[Any]", sizes: Array) -> Iterator[int]:
    large = np.flatnonzero(sizes > SUSPECT * np.median(sizes) / MEDIAN_SIZE)
    for row in large[np.argsort(-sizes[large])][: 3 * MAX_OUTLIERS].tolist():
        # Its nearest share its error, since the fit leans towards it.
        *_, third, _, largest = np.sort(sizes[_neighbours(model, row)])
        if sizes[row] > max(ABOVE_NEIGHBOURS * third, largest):
            yield row


def _neighbours(model: "LinearModel[Any]", row: int) -> Indices:
    """Nearest first."""
    x = model.x.values
    distances = row_squares((x - x[row]) / np.where((spread := np.ptp(x, axis=0)) > 0, spread, 1))
    distances[row] = np.inf
    nearest = np.argpartition(distances, NEIGHBOURS)[:NEIGHBOURS]
    return nearest[np.argsort(distances[nearest])]


def _root_mean_square(values: Array) -> float:
    return float(np.sqrt(np.sum(values**2) / max(len(values), 1)))
