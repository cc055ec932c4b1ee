"""Quick stand-ins for a model whose build is slow. Only the page asks for them."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from engine.core.abilities import Ability
from engine.core.effort import EFFORT_LISTENER
from engine.core.errors import Cancelled, InputError, Progress
from engine.core.fit import Fit
from engine.core.model import Model
from splineviz.analysis.build import Analysis, build_on
from splineviz.analysis.prepare import prepare
from splineviz.analysis.prepared import Prepared
from splineviz.analysis.recipe import Recipe, Smoothing
from splineviz.catalog import find_model
from splineviz.data.dataset import Dataset

# A spline on 1,800 sites takes about a second.
SLOW_OPERATIONS = 1800**3
# An iteration cannot say its cost beforehand. It is slow if it is not half done after this much processor time.
SLOW_SECONDS = 0.5
KNOTS, MAX_ROWS_ON_KNOTS = 200, 10_000
SAMPLE_ROWS = 250

_log = logging.getLogger("splineviz")


@dataclass(frozen=True, eq=False)
class Preview:
    analysis: Analysis
    basis: str  # what it rests on, such as "200 knots"
    all_rows: int  # how many the exact model has

    @classmethod
    def on_coarse_grid(cls, analysis: Analysis) -> "Preview":
        cells = cast(Any, analysis.model).cells
        return cls(analysis, basis=f"a grid {cells:,} cells long", all_rows=analysis.model.n)

    @property
    def is_of_a_sample(self) -> bool:
        return self.analysis.model.n < self.all_rows

    @property
    def has_quick_diagnostics(self) -> bool:
        """Whether the charts beside the fit's are quick enough to draw too, as a decomposition makes them."""
        return self.analysis.model.can(Ability.RIDGE_FORM)

    def fit(self, smoothing: Smoothing) -> Fit:
        """Returns the fit that is nearest to the one asked for, which a rough model may not reach."""
        model, lam = self.analysis.model, smoothing.lam
        if smoothing.log10_nlam is not None:
            lam = 10**smoothing.log10_nlam / self.all_rows
        if lam is not None and lam > 0:
            places = model.curve().log10_nlam
            return model.draft(float(np.clip(np.log10(lam * model.n), places[0], places[-1])))
        # On a grid, a criterion's search would hold up the finer grids.
        if smoothing.is_manual or not self.analysis.entry.previews:
            try:
                return self.analysis.fit(smoothing)
            except InputError:
                pass
        return model.draft(float(model.curve().minima[model.default_criterion][0].log10_nlam))


@contextmanager
def failure_ignored() -> Iterator[None]:
    """Lets the exact build go on, whatever becomes of a preview."""
    try:
        yield
    except Cancelled:
        raise
    except InputError:
        pass
    except Exception:
        _log.exception("A preview failed")


@contextmanager
def previewing_if_slow(
    dataset: Dataset,
    recipe: Recipe,
    progress: Progress,
    show: Callable[[Preview], None],
    interlude: Callable[[], AbstractContextManager[None]],
) -> Iterator[Progress]:
    """Watches the build in this block, which must report to the callback that is yielded.

    As soon as the build proves slow, it is held up while one preview is made and shown, within ``interlude``.
    """
    entry, began = find_model(recipe.model), time.thread_time()
    outer_listener = EFFORT_LISTENER.get()
    is_due = entry.on_knots is not None or entry.previews_on_sample

    def show_once() -> None:
        nonlocal is_due
        if not is_due:
            return
        is_due = False
        with failure_ignored(), interlude():
            if preview := _make_preview(prepare(dataset, recipe), progress):
                show(preview)

    def note_operations(operations: int) -> None:
        if operations >= SLOW_OPERATIONS:
            show_once()
        # The preview comes first, since the server may make the build wait for its turn.
        if outer_listener:
            outer_listener(operations)

    def note_progress(stage: str, fraction: float) -> None:
        if entry.previews_on_sample and fraction < 0.5 and time.thread_time() - began > SLOW_SECONDS:
            show_once()
        progress(stage, fraction)

    token = EFFORT_LISTENER.set(note_operations)
    try:
        yield note_progress
    finally:
        EFFORT_LISTENER.reset(token)


def _make_preview(prepared: Prepared, progress: Progress) -> Preview | None:
    """Returns None if a sample would be too near the whole table to save time."""
    entry, all_rows = prepared.entry, len(prepared.rows.given)
    if entry.on_knots:
        smaller = _on_knots(_sampled(prepared, MAX_ROWS_ON_KNOTS), entry.on_knots)
    elif all_rows >= 2 * SAMPLE_ROWS:
        smaller = _sampled(prepared, SAMPLE_ROWS)
    else:
        return None
    analysis = build_on(smaller, lambda stage, fraction: progress("Making a preview", 0.0))
    model, parts = analysis.model, []
    if entry.on_knots and model.knots is not None:
        parts.append(f"{len(model.knots):,} knots")
    if model.n < all_rows:
        parts.append(f"{model.n:,} of {all_rows:,} rows")
    return Preview(analysis, basis=", ".join(parts), all_rows=all_rows)


def _sampled(prepared: Prepared, most_rows: int) -> Prepared:
    count = len(prepared.rows.given)
    if count <= most_rows:
        return prepared
    chosen = np.random.default_rng(0).choice(count, most_rows, replace=False)
    return replace(prepared, rows=prepared.rows.only(np.sort(chosen)))


def _on_knots(prepared: Prepared, constructor: type[Model[Any]]) -> Prepared:
    options = prepared.rows.options
    knots = min(options.get("knots") or KNOTS, KNOTS)
    return replace(
        prepared,
        entry=replace(prepared.entry, constructor=constructor),
        rows=replace(prepared.rows, options={**options, "knots": knots}),
    )
