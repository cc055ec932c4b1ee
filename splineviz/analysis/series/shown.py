"""Many series as a page shows them: every fit, and the one that is picked out."""

from collections.abc import Mapping
from dataclasses import dataclass

from engine.core.fit import Fit
from splineviz.analysis.build import Analysis
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.series.parts import picked_name
from splineviz.analysis.series.series_set import SeriesFits, SeriesSet
from splineviz.settings.fit import FitSettings


@dataclass(frozen=True, eq=False, kw_only=True)
class ShownSeries:
    """``analyses`` and ``fits`` hold the series that could be fitted, in order."""

    chosen: SeriesFits  # at the λ asked for
    analyses: Mapping[str, Analysis]
    fits: Mapping[str, Fit]  # as the model's own controls alter them
    picked: str

    @classmethod
    def of(cls, chosen: SeriesFits, recipe: Recipe, settings: FitSettings) -> "ShownSeries":
        """Picks out the series that the recipe names, or else the first that could be fitted."""
        analyses = {
            name: chosen.series_set.analyses[name].as_tuned_in(fit) for name, fit in chosen.fits.items()
        }
        fits = {name: analyses[name].entry.adjust(fit, settings) for name, fit in chosen.fits.items()}
        return cls(chosen=chosen, analyses=analyses, fits=fits, picked=picked_name(list(fits), recipe))

    @property
    def series_set(self) -> SeriesSet:
        return self.chosen.series_set

    @property
    def title(self) -> str:
        return series_title(self.analyses[self.picked])


def series_title(analysis: Analysis) -> str:
    """Names a series so that it needs no heading, as in "Diet 3", "Jan" or "weight, Diet 3"."""
    recipe, parts = analysis.recipe, []
    if len(recipe.columns["y"]) > 1:
        parts.append(analysis.response.name)
    if recipe.by is not None:
        parts.append(f"{recipe.by} {analysis.rows.group}")
    return ", ".join(parts)
