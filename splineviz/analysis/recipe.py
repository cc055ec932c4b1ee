"""An analysis as one small value. The controls and the command both do nothing but fill it in."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from splineviz.data.dataset import Roles
from splineviz.data.filters import Where
from splineviz.data.row_edits import RowEdit
from splineviz.examples.example import Example, SimulationSettings
from splineviz.field import Field

PROJECT = Field("project", "Project to km", "project longitude and latitude to km", "flag", False)
BY = Field("by", "Fit separately by", "fit a series for each value of this column", "text", parse=str)
SAME_LAMBDA = Field("same_lambda", "One λ for all", "choose one λ for all the series", "flag", False)
CATEGORIES = Field(
    "categories",
    "Take as categories",
    "take these numeric columns as labels, not amounts",
    "words",
    (),
    parse=str,
)
# Each is a member of ``Recipe`` by the same name. Its flag, its keyword, and its place in files, links and the script
# all follow from this list.
RECIPE_OPTIONS = (PROJECT, BY, SAME_LAMBDA, CATEGORIES)


@dataclass(frozen=True)
class Smoothing:
    """It says how λ is chosen, as the arguments of ``Model.fit``. With none set, the default criterion chooses."""

    criterion: str | None = None
    lam: float | None = None
    edf: float | None = None
    log10_nlam: float | None = None
    rss: float | None = None
    sigma: float | None = None
    cost: float = 1.0

    @property
    def is_manual(self) -> bool:
        return (self.lam, self.edf, self.log10_nlam, self.rss) != (None,) * 4

    def by(self, **way: Any) -> "Smoothing":
        """Returns another way of choosing λ, with the same σ and cost factor."""
        return Smoothing(sigma=self.sigma, cost=self.cost, **way)


@dataclass(frozen=True)
class Recipe:
    model: str
    columns: Roles
    options: Mapping[str, Any] = field(default_factory=dict)
    smoothing: Smoothing = field(default_factory=Smoothing)
    project: bool = False  # longitude and latitude to km
    example: str | None = None  # None for the user's own table
    draw: SimulationSettings | None = None
    row_edits: tuple[RowEdit, ...] = ()  # the user's edits to single rows, in order
    label: str | None = None  # the column that names the rows
    where: Where = field(default_factory=dict)
    transform_y: str | None = None  # the name of the scale on which the response is smoothed
    transform_x: tuple[str, ...] = ()  # the columns that go on a log scale while they are predictors
    by: str | None = None  # the column whose values split the rows into series
    same_lambda: bool = False
    categories: tuple[str, ...] = ()  # numeric columns that are taken as text while they get slopes
    picked: str | None = None  # the series that is on show, if not the first

    @property
    def has_series(self) -> bool:
        """Says whether there are many series, by a column or by several responses."""
        return self.by is not None or len(self.columns.get("y", ())) > 1

    @property
    def logged(self) -> tuple[str, ...]:
        return tuple(
            name for name in self.columns.get("x", ()) if name in set(self.transform_x) - set(self.categories)
        )

    @classmethod
    def of_example(cls, example: Example) -> "Recipe":
        draw = example.simulation.default if example.simulation else None
        return cls(example.model, example.columns, example.options, example=example.name, draw=draw)

    def same_model(self, other: "Recipe") -> bool:
        """Whether the two differ in λ alone."""
        return replace(self, smoothing=other.smoothing, same_lambda=other.same_lambda) == other
