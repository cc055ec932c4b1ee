"""Finds which of many series have warnings. It works in the background, so that no fit waits for it."""

import time
from dataclasses import dataclass
from functools import partial

import param

from engine.core.errors import InputError, Progress
from splineviz.analysis.series.series_set import SeriesFits
from splineviz.analysis.series.shown import ShownSeries
from splineviz.analysis.table_fit import TableFit
from splineviz.ui.runtime import pools
from splineviz.ui.runtime.jobs import Slot
from splineviz.ui.state.fitting import Fitting

MAX_SECONDS = 3.0  # of processor time


@dataclass(frozen=True, kw_only=True)
class Warned:
    names: tuple[str, ...]  # of the series that have a warning
    checked: int  # how many of the first series there was time to check


class SeriesWarnings(param.Parameterized):
    found: Warned | None = param.Parameter(doc="It is None until the series on show have been checked.")

    def __init__(self, fitting: Fitting, slot: Slot) -> None:
        super().__init__()
        self._fitting, self._slot = fitting, slot
        self._fits: SeriesFits | None = None
        fitting.param.watch(self._follow, ["scene", "phase"])

    def close(self) -> None:
        self._fits = None

    def _follow(self, *_: object) -> None:
        scene = self._fitting.current_scene
        series = scene.series if scene else None
        fits = series.chosen if series else None
        if fits is self._fits:
            return
        self._fits = fits
        self._slot.cancel()
        self.found = None
        if series:
            self._slot.start(pools.EXACT_PATHS, partial(_check, series), self._take)

    def _take(self, result: Warned | InputError) -> None:
        if isinstance(result, Warned):
            self.found = result


def _check(series: ShownSeries, progress: Progress, _: object) -> Warned:
    deadline = time.thread_time() + MAX_SECONDS
    names, checked = [], 0
    for name, fit in series.fits.items():
        progress("Checking the series", checked / len(series.fits))
        if any(note.warning for note in TableFit(series.analyses[name], fit).notes):
            names.append(name)
        checked += 1
        if time.thread_time() > deadline:
            break
    return Warned(names=tuple(names), checked=checked)
