"""A chart is a fixed list of layers, and a way to fill the moving ones at any λ."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Literal

from typing_extensions import TypeVar

from engine.core.arrays import Indices
from engine.core.fit import Fit
from splineviz.catalog.entry import Field

if TYPE_CHECKING:
    from splineviz.charts.context import Context

Columns = dict[str, Any]
# A chart that needs more than any fit has says which kind it draws, as in ``Chart[RidgeFit]``.
FitType = TypeVar("FitType", bound=Fit, default=Fit, covariant=True)
DrawnFit = TypeVar("DrawnFit", bound=Fit, default=Fit)

# Each reads on white and on near-black, and no pair relies on red against green.
ACCENT = "#e8590c"  # whatever follows λ
BLUE = "#2b83d6"
PURPLE = "#a566d4"
TEAL = "#12a594"
GREY = "#868e96"
SELECTED = "#f03ea1"
SERIES = (BLUE, "#d9a400", PURPLE, TEAL, "#8c5a3c", GREY)
EDIT_MODE = Field(
    "touch",
    "Editing points",
    "Click an empty place to add a point, and on a curve drag one to move it; or click points to remove them.",
    "choice",
    choices={"Add and move": "move", "Remove": "remove"},
)


@dataclass(frozen=True)
class Axis:
    label: str
    range: tuple[float, float]
    log: bool = False
    dates: bool = False  # the values are days since 1970
    ticks: tuple[float, ...] = ()  # chosen by Bokeh if empty


@dataclass(frozen=True)
class ColorScale:
    """Colours a layer by its ``image`` or ``color`` column."""

    axis: Axis
    palette: str | tuple[str, ...] = "viridis"  # a name, or colours to run through


@dataclass(frozen=True)
class Layer:
    """Lines, areas and points have columns ``x`` and ``y``; a NaN breaks a line.

    Columns in ``data`` are fixed, and a frame supplies the rest.
    """

    name: str
    kind: Literal["line", "area", "points", "image"]
    color: str = GREY  # or "color", to take each point's from that column
    data: Columns = field(default_factory=dict)
    label: str = ""
    size: float = 2.0
    alpha: float = 1.0
    dash: str = "solid"
    marker: str = "circle"
    outline: str | None = None
    hollow: bool = False
    scale: ColorScale | None = None
    tooltips: Sequence[tuple[str, str]] = ()  # (label, column)
    rows: Indices | None = None  # the fitted row behind each point, if it can be selected


@dataclass(frozen=True)
class Moment(Generic[FitType]):
    """What a frame depends on. While a drag goes on, ``resting`` is false and hover values may wait."""

    fit: FitType
    settings: Mapping[str, Any] = field(default_factory=dict)
    selected: tuple[int, ...] = ()
    resting: bool = True


@dataclass(frozen=True)
class Sheet:
    """A small table of text. If it names an ``option`` of the model, a click sets that to the row's ``values``."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    option: str = ""
    values: Sequence[Any] = ()
    chosen: int = -1


@dataclass(frozen=True)
class Frame:
    data: dict[str, Columns]
    caption: str = ""
    warning: bool = False
    hint: str = ""  # follows the caption in the page, whose controls it names, but not in an export
    sheet: Sheet | None = None
    relief: Mapping[str, Any] | None = None  # a mesh for the 3-D view


class Chart(ABC, Generic[DrawnFit]):
    """Built once for a model, from a ``Context`` and the first ``Moment``. Its axes then hold still."""

    title: ClassVar[str]
    help: str
    formula: str = ""
    x: Axis
    y: Axis
    layers: Sequence[Layer] = ()  # none if the frames hold a sheet
    right: Axis | None = None
    equal_aspect: bool = False
    sets_lambda: bool = False  # x is log10(nλ), and dragging moves it
    sets_option: str = ""  # x is this option of the model, and dragging moves the layer "option" and sets it
    can_be_edited: bool = False  # its points can be edited, and ``edit_mode`` says how they now are
    edit_mode: str | None = None
    moves_points: bool = False
    controls: Sequence[Field] = ()

    @abstractmethod
    def __init__(self, context: "Context[Any]", moment: Moment[DrawnFit]) -> None: ...

    @property
    def takes_drags(self) -> bool:
        return self.sets_lambda or bool(self.sets_option or (self.edit_mode and self.moves_points))

    @abstractmethod
    def frame(self, moment: Moment[DrawnFit]) -> Frame: ...
