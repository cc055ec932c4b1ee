"""The keywords of ``sv.analyse``, which are also the flags of ``splineviz fit``."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from engine.core.choice import CRITERION_NAMES
from engine.core.errors import InputError
from engine.scales.scale import LOG, SCALES
from splineviz.analysis.recipe import RECIPE_OPTIONS
from splineviz.batch.keyword import READING, Keyword, flag
from splineviz.catalog import MODELS

_ROLES = {role.name: role for entry in reversed(MODELS.values()) for role in entry.roles}
_OPTIONS = {option.name: option for entry in reversed(MODELS.values()) for option in entry.options}

ROWS = (
    *map(Keyword.of_field, RECIPE_OPTIONS),
    Keyword("drop_rows", "leave out these rows", int, "+", placeholder="N"),
    Keyword(
        "where", "use only these rows; it may be repeated", is_by_column=True, placeholder="COLUMN=VALUE"
    ),
    Keyword("label", 'the column that names the rows; "" for none', placeholder="COLUMN"),
    Keyword("transform_y", "smooth the response on this scale", choices=tuple(SCALES)),
    Keyword("transform_x", "put on a log scale each predictor that can be", choices=(LOG.name,)),
)
MODEL = Keyword("model", "default: tps", choices=tuple(MODELS))
ROLES = tuple(
    Keyword(role.name, role.help, count="+" if role.takes_several else 1, placeholder="COLUMN")
    for role in _ROLES.values()
)
OPTIONS = tuple(map(Keyword.of_field, _OPTIONS.values()))
# At most one of these may be given.
WAYS_TO_SMOOTH = (
    Keyword("select", "the criterion that chooses λ", choices=tuple(CRITERION_NAMES)),
    Keyword("lam", "λ itself", float),
    Keyword("edf", "the effective degrees of freedom wanted", float),
    Keyword("rss", "the weighted residual sum of squares wanted", float),
)
CRITERION = (
    Keyword("sigma", "the known noise level, for ubr and discrepancy", float),
    Keyword("cost", "the factor on edf in GCV, such as 1.4", float),
)
RESULTS = (
    Keyword("test_null", "test whether the unpenalised terms are enough", count=0),
    Keyword("out", "write the fitted rows here", Path, placeholder="CSV"),
    Keyword(
        "figure",
        "write the fit's figure, and print its caption: OUT.png, OUT.svg or OUT.pdf",
        Path,
        placeholder="OUT",
    ),
    Keyword("report", "write a report, as one web page that also prints", Path, placeholder="OUT.html"),
    Keyword("summary", "write a row of figures for each series here", Path, placeholder="CSV"),
)
ANSWERS = (
    Keyword("answers", "give a curve's peaks, slopes and area, or a confusion table for classes", count=0),
    Keyword("area", "the ends of that area; default: those of the data", count=2, placeholder=("A", "B")),
    Keyword("solve", "find the x for each of these readings", float, "+", placeholder="Y"),
    Keyword("solve_file", "a table of readings to find the x for", Path, placeholder="FILE"),
    Keyword("solutions", "write those readings here, with their solutions", Path, placeholder="CSV"),
    Keyword("difference", "say where these two series differ", count=2, placeholder=("A", "B")),
)
GRID = (
    Keyword(
        "cell_size",
        "the side of a cell, or a curve's step; default: a raster's cells, or a round size that gives about 200",
        float,
        placeholder="S",
    ),
    Keyword("extent", "the map's outer edges", float, 4, placeholder=("W", "S", "E", "N")),
    Keyword("crs", "the EPSG code of the table's coordinates", placeholder="CODE"),
    Keyword("no_errors", "leave standard errors out of the grid", count=0),
    Keyword("blank_far", "leave blank the grid's cells that are far from the data", count=0),
    Keyword(
        "mask",
        "leave the map blank outside the polygons of a GeoJSON file, a GeoPackage or a zipped shapefile",
        Path,
        placeholder="FILE",
    ),
    Keyword("land_only", "leave the sea blank", count=0),
    Keyword(
        "covariate_grid",
        "take a column from a GeoTIFF or an ESRI ASCII grid; it may be repeated",
        is_by_column=True,
        placeholder="COLUMN=RASTER",
    ),
)
PLACES = (
    Keyword("grid", "write the fit on a regular grid: OUT.tif, OUT.asc or OUT.csv", Path, placeholder="OUT"),
    *GRID,
    Keyword("predict", "a table of points to predict at", Path, placeholder="FILE"),
    Keyword("predictions", "write those predictions here", Path, placeholder="CSV"),
)
# The page can do these, so the script that it writes needs them. They have no flags.
EDITS = Keyword("edits", "new values for rows, by row number and column")
HOLD = Keyword("hold", "the value of each column that a grid does not span")
ALL = (
    *READING,
    *ROWS,
    MODEL,
    *ROLES,
    *OPTIONS,
    *WAYS_TO_SMOOTH,
    *CRITERION,
    *RESULTS,
    *ANSWERS,
    *PLACES,
    EDITS,
    HOLD,
)


@dataclass(frozen=True)
class GivenKeywords:
    """The keywords that were given. A message names them as the user wrote them: as flags, or in Python."""

    values: Mapping[str, Any]
    are_flags: bool

    @classmethod
    def in_python(cls, values: Mapping[str, Any], allowed: Iterable[Keyword]) -> "GivenKeywords":
        """Checks the values, and puts each in the form that its flag would have given."""
        known = {keyword.name: keyword for keyword in allowed}
        for name in values.keys() - known.keys():
            close = get_close_matches(name, known, n=1)
            remedy = f"Did you mean {close[0]}?" if close else f"The keywords are: {', '.join(known)}."
            raise InputError(f"There is no keyword “{name}”. {remedy}")
        checked = {name: _checked(known[name], value) for name, value in values.items() if value is not None}
        return cls({name: value for name, value in checked.items() if value is not None}, are_flags=False)

    def __contains__(self, name: str) -> bool:
        return name in self.values

    def get(self, name: str, default: Any = None) -> Any:
        return self.values.get(name, default)

    def among(self, keywords: Iterable[Keyword]) -> dict[str, Any]:
        return {
            keyword.name: self.values[keyword.name] for keyword in keywords if keyword.name in self.values
        }

    def spelt(self, name: str, value: str = "") -> str:
        """The keyword, with any value, as the user would write it."""
        if self.are_flags:
            return f"{flag(name)} {value}".strip()
        return f"{name}={value!r}" if value else name


def _checked(keyword: Keyword, value: Any) -> Any:
    if keyword.count == 0:
        # A switch that is off has not been given. One that takes more, such as interactions, keeps its value.
        return None if value is False else value
    if isinstance(value, Mapping):
        return value
    if keyword.count is None and not keyword.is_by_column:
        return _one_value(keyword, value)
    values = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if isinstance(keyword.count, int) and len(values) != keyword.count:
        raise InputError(f"{keyword.name} takes {keyword.count} value(s), and was given {len(values)}.")
    return [_one_value(keyword, str(each)) for each in values] or None


def _one_value(keyword: Keyword, value: Any) -> Any:
    """Text is read as the command would read it. Anything else is left for the model or the reader to check."""
    if keyword.choices and not (isinstance(value, str) and value in keyword.choices):
        raise InputError(f"{keyword.name} cannot be {value!r}. Choose one of: {', '.join(keyword.choices)}.")
    if not isinstance(value, str):
        return value
    try:
        return keyword.parse(value)
    except ValueError:
        raise InputError(f"{keyword.name} cannot be {value!r}. Give it as a number.") from None
