"""What the visitor has asked for."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from engine.core.lazy import cached_property
from splineviz.analysis.pins import Pinned
from splineviz.analysis.raster_values import with_raster_values
from splineviz.analysis.recipe import Recipe, Smoothing
from splineviz.analysis.recipe_changes import without_covariates
from splineviz.analysis.terrain import Rasters
from splineviz.charts.chart import Paging, Zoom
from splineviz.data.dataset import Dataset
from splineviz.examples import usual_table
from splineviz.settings import Settings
from splineviz.ui.state.staleness import Stale, keys_of, values_by_name


@dataclass(frozen=True, eq=False)
class Request:
    """All that a scene is made from. A new field needs a ``repr`` that says all about its value."""

    recipe: Recipe
    upload: Dataset | None = None  # used when the recipe names no example
    views: Mapping[str, str] = field(default_factory=dict)  # card → the tab chosen in it
    settings: Settings = field(default_factory=Settings)
    selected: tuple[int, ...] = ()
    pins: tuple[Pinned, ...] = ()
    # They go by ``Card.axes``, so that each stays with its own plot.
    zooms: Mapping[str, Zoom] = field(default_factory=dict)
    rasters: Rasters = field(default_factory=dict)  # the visitor's own
    paging: Paging = field(default_factory=Paging)
    quotes: tuple[str, ...] = ()  # the figures that the lesson on show names

    @property
    def dataset(self) -> Dataset:
        """The table whose columns the controls list."""
        return self.upload or usual_table(str(self.recipe.example))

    @property
    def table_key(self) -> str | None:
        return self.upload.token if self.upload else self.recipe.example

    @property
    def pin(self) -> Pinned | None:
        """The last pin is the one that is drawn on the plots."""
        return self.pins[-1] if self.pins else None

    @cached_property
    def keys(self) -> dict[Stale, str]:
        """Two requests with the same key for a part of the scene can share that part."""
        stand_ins = {
            "upload": self.table_key,
            "pins": self.pin and self.pin.token,
            "rasters": {column: (raster.key, raster.name) for column, raster in self.rasters.items()},
        }
        return keys_of(values_by_name(self) | stand_ins)

    @property
    def model_key(self) -> str:
        """It is the same for requests that one built model serves."""
        return self.keys[Stale.MODEL]

    @property
    def subject_key(self) -> str:
        """It is also the same across new noise, edits to rows, and another label for them."""
        return self.keys[Stale.SUBJECT]

    @property
    def is_public(self) -> bool:
        """Whether it holds none of the visitor's own data, so that its results may serve others.

        Many series are never shared, since each visitor picks their own.
        """
        return not (self.has_own_files or self.recipe.row_edits or self.pin or self.recipe.has_series)

    @property
    def has_own_files(self) -> bool:
        return bool(self.upload or self.rasters or self.settings.boundary)

    def with_rasters(self, rasters: Rasters) -> "Request":
        """Returns it with these rasters. Its table gains the columns that only they supply, and loses any others."""
        if self.upload is None:
            return replace(self, rasters=rasters)
        upload = with_raster_values(self.upload, self.recipe, rasters)
        lost = set(self.upload.names) - set(upload.names)
        recipe = without_covariates(self.recipe, lost) if lost else self.recipe
        return replace(self, recipe=recipe, upload=upload, rasters=rasters)

    def smoothed(self, smoothing: Smoothing) -> "Request":
        return replace(self, recipe=replace(self.recipe, smoothing=smoothing))
