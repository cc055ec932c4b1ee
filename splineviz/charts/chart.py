"""A chart is a fixed list of layers, and a way to fill the moving ones at any λ."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, Literal

from typing_extensions import TypeVar

from engine.core.arrays import Indices
from engine.core.fit import Fit
from engine.core.inputs import as_number
from engine.scales.scale import Scale
from splineviz.field import Field
from splineviz.settings import Settings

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
# Nearer a pole than this, a degree of longitude is too short to draw. ``plot/zoom.js`` has the same limit.
HIGHEST_LATITUDE = 85


def stretch_at(latitudes: tuple[float, float]) -> float:
    """Returns a degree of latitude over one of longitude, in the middle of this range."""
    return 1 / math.cos(math.radians(min(abs(sum(latitudes) / 2), HIGHEST_LATITUDE)))


@dataclass(frozen=True)
class Axis:
    label: str
    range: tuple[float, float]
    log: bool = False
    dates: bool = False  # the values are days since 1970
    ticks: tuple[float, ...] = ()  # round values if empty
    # If set, the values are on this scale, and the ticks are written in the original units.
    transform: Scale | None = None


@dataclass(frozen=True)
class ColorScale:
    """It colours a layer by its ``image`` or ``color`` column."""

    axis: Axis
    palette: str | tuple[str, ...] = "viridis"  # a name, or colours to run through


@dataclass(frozen=True)
class Layer:
    """Columns in ``data`` are fixed, and a frame supplies the rest.

    Lines, stems and points have the columns ``x`` and ``y``, and a NaN breaks a line. An area runs from ``low``
    to ``y``. An image, or contours, has a grid ``image`` with row 0 at the bottom, and the ``extent`` of its
    cells: left, right, bottom, top. Contours may be of a stack of grids, or of another layer's image.
    """

    name: str
    kind: Literal["line", "area", "stems", "points", "image", "contours"]
    color: str = GREY  # or "color", to take each point's from that column
    data: Columns = field(default_factory=dict)
    label: str = ""
    size: float = 2.0
    alpha: float = 1.0
    dash: str = "solid"
    marker: str = "circle"
    outline: str | None = None
    hollow: bool = False
    color_scale: ColorScale | None = None
    tooltips: Sequence[tuple[str, str]] = ()  # (label, column)
    rows: Indices | None = None  # the fitted row behind each point, if it can be selected
    levels: Sequence[float] = ()  # of contours, rising
    level_labels: Sequence[str] = ()  # what a figure writes on each contour
    of: str = ""  # the layer whose columns it draws, as contours do an image's
    tiled: bool = False  # an image whose cells are not blended, or stems that are as wide as their spacing
    jumps: bool = False  # its marks come and go with λ, so they cannot be interpolated
    # A click on a line picks its series. Each has its name, its title, and the position at which it starts.
    series: Sequence[tuple[str, str, int]] = ()


@dataclass(frozen=True)
class Paging:
    """It says which part of a long table is on show."""

    page: int = 0
    sort: int = 0  # a column
    descending: bool = False
    pages: int = 1


@dataclass(frozen=True)
class Zoom:
    x: tuple[float, float]
    y: tuple[float, float]

    @classmethod
    def read(cls, plain: Any) -> "Zoom":
        """Reads what a browser sent or kept: the two ends of each axis, in either order."""

        def span(axis: str) -> tuple[float, float]:
            low, high = sorted(as_number(end, "A zoom") for end in plain[axis])
            return low, high

        return cls(span("x"), span("y"))


@dataclass(frozen=True)
class FrameState(Generic[FitType]):
    """This is what a frame depends on. For a stop on the λ path, ``resting`` is false and only what moves is needed."""

    fit: FitType
    settings: Settings = field(default_factory=Settings)
    selected: tuple[int, ...] = ()
    resting: bool = True
    paging: Paging = Paging()
    # These are the fits of many series, at rest. On the path there are none, and all take the λ of ``fit``.
    series_fits: Mapping[str, Fit] = field(default_factory=dict)


@dataclass(frozen=True)
class Sheet:
    """This is a table of text. A click sets the model's ``option`` to the row's ``values``, or selects that row."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    option: str = ""
    values: Sequence[Any] = ()
    chosen: int = -1
    paging: Paging | None = None


@dataclass(frozen=True)
class Frame:
    data: dict[str, Columns]
    caption: str = ""
    warning: bool = False
    hint: str = ""  # follows the caption in the page, whose controls it names, but not in an export
    sheet: Sheet | None = None


class Chart(ABC, Generic[DrawnFit]):
    """This is all that a painter needs: fixed axes and layers, and a frame for any fit."""

    title: ClassVar[str]
    help: str
    formula: str = ""
    x: Axis
    y: Axis
    layers: Sequence[Layer] = ()  # none if the frames hold a sheet
    right: Axis | None = None
    z: Axis | None = None  # the height, in a chart of three dimensions: its image and points are then raised
    equal_aspect: bool = False  # it is drawn to scale
    in_degrees: bool = False  # to scale, longitude across and latitude up
    is_map: bool = False  # it fills its frame, and has nothing beyond it
    zoom_axes: ClassVar[int] = 0  # how many of its axes are predictors, along which a zoom draws it afresh
    is_costly: ClassVar[bool] = False  # it builds a model of its own
    needs_decomposition: ClassVar[bool] = False  # which a long curve must first build
    has_path: ClassVar[bool] = True  # its frames are cheap enough to compute for a drag
    spans_series: ClassVar[bool] = False  # its axes cover every series, and stay when another is picked
    sets_lambda: bool = False  # x is log10(nλ), and dragging moves it
    sets_option: str = ""  # x is this option of the model, and dragging moves the layer "option" and sets it
    can_be_edited: bool = False  # its points can be edited, and ``edit_mode`` says how they now are
    edit_mode: str | None = None
    moves_points: bool = False
    held_values: Mapping[str, float] = {}  # of the columns that it does not show, for a point that is added
    controls: Sequence[Field] = ()
    color_fault: str = ""  # why the colour range that was typed is not in use

    @property
    def stretch(self) -> float:
        """This is how much longer a unit is drawn up than across, if it is to scale."""
        return stretch_at(self.y.range) if self.in_degrees else 1.0

    def suits(self, state: FrameState[DrawnFit]) -> bool:
        """Returns whether its axes still show this fit well. If not, it is drawn afresh once λ rests."""
        return True

    def held_at(self, x: float, y: float) -> Mapping[str, float]:
        """Returns ``held_values``, but with any raster's value at this place."""
        return self.held_values

    def columns_of(self, layer: Layer, frame: Frame) -> Columns:
        source = next(each for each in self.layers if each.name == (layer.of or layer.name))
        return {**source.data, **frame.data.get(source.name, {})}

    @abstractmethod
    def frame(self, state: FrameState[DrawnFit]) -> Frame: ...
