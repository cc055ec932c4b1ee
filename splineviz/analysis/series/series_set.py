"""Every series of a recipe, built and fitted. One that fails is named, and the rest go on."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeVar, cast

import numpy as np
import pandas as pd

from engine.core.errors import InputError, Note, Progress, TooLargeError, no_progress
from engine.core.fit import Fit
from engine.core.shared_lambda import fits_at_shared_lambda
from engine.linear.decomposition import Decomposition
from splineviz.analysis.build import Analysis, build_on
from splineviz.analysis.prepare import check_recipe, prepare_part
from splineviz.analysis.prepared import Prepared
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.series.notes import failure_notes
from splineviz.analysis.series.parts import parts_of, picked_name, unlabelled_notes
from splineviz.data.dataset import Dataset

Given = TypeVar("Given")
Made = TypeVar("Made")

# All the series' decompositions are held at once. This bounds their size, in numbers.
MAX_DECOMPOSED_CELLS = 250_000_000


@dataclass(frozen=True, eq=False)
class PreparedSeries:
    dataset: Dataset
    recipe: Recipe
    names: tuple[str, ...]  # of all, in order
    prepared: Mapping[str, Prepared]
    failures: Mapping[str, str]  # the reason for each of the others
    notes: tuple[Note, ...]  # on the split itself


@dataclass(frozen=True, eq=False)
class SeriesSet:
    """Each analysis is the one that its series would have alone, and its recipe picks that series out."""

    recipe: Recipe
    names: tuple[str, ...]
    analyses: Mapping[str, Analysis]
    failures: Mapping[str, str]
    notes: tuple[Note, ...]

    def serves(self, recipe: Recipe) -> bool:
        """Says whether that recipe differs only in λ, or in the series that it picks out."""
        return self.recipe.same_model(replace(recipe, picked=self.recipe.picked))

    def fit(self, recipe: Recipe, progress: Progress = no_progress) -> "SeriesFits":
        """Chooses λ as that recipe says. A λ that is set by hand is every series' λ, whatever its number of rows."""
        smoothing, analyses = recipe.smoothing, self.analyses
        if smoothing.log10_nlam is not None:
            rows = analyses[picked_name(list(analyses), recipe)].model.n
            smoothing = smoothing.by(lam=10**smoothing.log10_nlam / rows)
        if recipe.same_lambda and smoothing.lam is None:
            shared = fits_at_shared_lambda([each.model for each in analyses.values()], **vars(smoothing))
            return SeriesFits(self, dict(zip(analyses, shared, strict=True)), self.failures)
        fits, failures = _for_each(
            analyses, lambda analysis, _: analysis.fit(smoothing), "Choosing λ for", progress
        )
        return SeriesFits(self, fits, {**self.failures, **failures})


@dataclass(frozen=True, eq=False)
class SeriesFits:
    series_set: SeriesSet
    fits: Mapping[str, Fit]
    failures: Mapping[str, str]

    @property
    def notes(self) -> tuple[Note, ...]:
        """Returns the notes on the series as a whole. Each series has its own too."""
        series_set = self.series_set
        in_order = {name: self.failures[name] for name in series_set.names if name in self.failures}
        return (*failure_notes(in_order, len(series_set.names)), *series_set.notes)


def prepare_series(dataset: Dataset, recipe: Recipe, progress: Progress = no_progress) -> PreparedSeries:
    check_recipe(dataset, recipe)
    parts = parts_of(dataset, recipe)
    prepared, failures = _for_each(
        {name: (name, part) for name, part in parts.items()},
        lambda named, _: prepare_part(dataset, replace(recipe, picked=named[0]), named[1]),
        "Preparing",
        progress,
    )
    notes = unlabelled_notes(next(iter(parts.values())).whole, recipe)
    return PreparedSeries(dataset, recipe, tuple(parts), prepared, failures, tuple(notes))


def build_series(
    series: PreparedSeries, progress: Progress = no_progress, previous: SeriesSet | None = None
) -> SeriesSet:
    """The costly step. Series on the same sites share a decomposition, with each other and with ``previous``."""
    builder = _Builder(previous.analyses if previous else {})
    analyses, failures = _for_each(series.prepared, builder.build, "Fitting", progress)
    return SeriesSet(series.recipe, series.names, analyses, {**series.failures, **failures}, series.notes)


class TooManyDecompositionsError(TooLargeError):
    """This stops every series, and not only the one that was being built."""


@dataclass
class _Builder:
    earlier: Mapping[str, Analysis]
    by_sites: dict[int, Analysis] = field(default_factory=dict)
    cells: int = 0

    def build(self, prepared: Prepared, progress: Progress) -> Analysis:
        key = _sites_key(prepared.rows.by_role["x"])
        like = self.by_sites.get(key) or self.earlier.get(str(prepared.recipe.picked))
        analysis = build_on(prepared, progress, like)
        self.by_sites.setdefault(key, analysis)
        model = analysis.model
        if model.is_decomposed and not (like and like.model.is_decomposed and _form(like) is _form(analysis)):
            self.cells += _form(analysis).vectors.size
        if self.cells > MAX_DECOMPOSED_CELLS:
            raise TooManyDecompositionsError(
                "These series lie on different sites, and their decompositions would take over "
                f"{8 * MAX_DECOMPOSED_CELLS / 1e9:.0f} GB in all. Use knots or multigrid, or fit fewer at once."
            )
        return analysis


def _form(analysis: Analysis) -> Decomposition:
    return cast(Decomposition, analysis.model.ridge_form().form)


def _sites_key(predictors: pd.DataFrame) -> int:
    """Series with one key very likely have the same sites. The build checks that they do."""
    return hash(tuple(np.ascontiguousarray(column.to_numpy()).tobytes() for _, column in predictors.items()))


def _for_each(
    given: Mapping[str, Given], make: Callable[[Given, Progress], Made], doing: str, progress: Progress
) -> tuple[dict[str, Made], dict[str, str]]:
    """Returns what was made of each series, and the reason for any that failed. It raises only if all do."""
    made: dict[str, Made] = {}
    errors: dict[str, InputError] = {}
    for done, (name, each) in enumerate(given.items()):

        def own_progress(_: str, share: float, done: int = done) -> None:
            progress(f"{doing} series {done + 1:,} of {len(given):,}", (done + share) / len(given))

        own_progress("", 0.0)
        try:
            made[name] = make(each, own_progress)
        except TooManyDecompositionsError:
            raise
        except InputError as error:
            errors[name] = error
    if not made:
        name, first = next(iter(errors.items()))
        first.args = (f"No series can be fitted. For “{name}”: {first}",)
        raise first
    return made, {name: str(error) for name, error in errors.items()}
