"""What the visitor has asked for."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from engine.core.lazy import cached_property
from splineviz.analysis.pins import Pinned
from splineviz.analysis.recipe import Recipe, Smoothing
from splineviz.analysis.terrain import Rasters
from splineviz.charts.chart import Paging, Zoom
from splineviz.data.dataset import Dataset
from splineviz.settings import Settings
from splineviz.ui.runtime.shared import digest


@dataclass(frozen=True, eq=False)
class Request:
    recipe: Recipe
    upload: Dataset | None = None  # used when the recipe names no example
    views: Mapping[str, str] = field(default_factory=dict)  # card → the tab chosen in it
    settings: Settings = field(default_factory=Settings)
    selected: tuple[int, ...] = ()
    pins: tuple[Pinned, ...] = ()
    zooms: Mapping[str, Zoom] = field(
        default_factory=dict
    )  # by ``Card.axes``, so each stays with its own plot
    rasters: Rasters = field(default_factory=dict)  # the visitor's own
    paging: Paging = field(default_factory=Paging)
    quotes: tuple[str, ...] = ()  # the figures that the lesson on show names

    @property
    def table_key(self) -> str | None:
        return self.upload.token if self.upload else self.recipe.example

    @property
    def pin(self) -> Pinned | None:
        """The one that is drawn on the plots."""
        return self.pins[-1] if self.pins else None

    @cached_property
    def model_key(self) -> str:
        """The same for requests that the same built model serves."""
        return digest(self.table_key, replace(self.recipe, smoothing=Smoothing()))

    @cached_property
    def subject_key(self) -> str:
        """The same across new noise, edits to rows and their label, too."""
        recipe = self.recipe
        draw = recipe.draw and replace(recipe.draw, seed=0)
        return digest(
            self.table_key, replace(recipe, smoothing=Smoothing(), draw=draw, row_edits=(), label=None)
        )

    @property
    def is_public(self) -> bool:
        """Whether it holds none of the visitor's own data, so that its results may serve others."""
        return not (self.upload or self.recipe.row_edits or self.pin or self.rasters)

    def smoothed(self, smoothing: Smoothing) -> "Request":
        return replace(self, recipe=replace(self.recipe, smoothing=smoothing))
