"""Formats that name their own columns: GeoJSON points and Parquet."""

import io
import json
from typing import Any

import numpy as np
import pandas as pd

from engine.core.errors import InputError, Note
from splineviz.data.extras import missing_extra
from splineviz.data.limits import MAX_BYTES, MAX_CELLS, MAX_COLUMNS, check_shape, check_size
from splineviz.data.reading.cells import Cells, plain_column
from splineviz.data.reading.values.calendar_columns import FIRST_YEAR, LAST_YEAR
from splineviz.data.rows import list_rows

# How pandas names the stored column of an index that has no name.
UNNAMED_INDEX = "__index_level_"


def is_geojson(content: bytes) -> bool:
    head = content[:200].removeprefix(b"\xef\xbb\xbf").lstrip()
    return head.startswith(b"{") and b'"Feature' in content and b'"geometry"' in content


def is_parquet(content: bytes) -> bool:
    return content.startswith(b"PAR1") and b"\x00" in content[:1000]


def read_geojson(content: bytes, name: str) -> Cells:
    """Makes a row of each point, with its coordinates and then its properties."""
    try:
        document = json.loads(content)
        features = document["features"] if document["type"] == "FeatureCollection" else [document]
        is_point = np.array(
            [(each["geometry"] or {}).get("type") == "Point" for each in features], dtype=bool
        )
        points = [each for each, kept in zip(features, is_point, strict=True) if kept]
        keys = list(dict.fromkeys(key for each in points for key in each.get("properties") or {}))
        check_shape(name, len(points), len(keys) + 2)
        places = pd.DataFrame([each["geometry"]["coordinates"][:3] for each in points], dtype=float)
        values = [[_cell((each.get("properties") or {}).get(key)) for each in points] for key in keys]
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError, OverflowError):
        raise InputError(
            f"{name} is damaged or cut off GeoJSON. Export it again, or save it as CSV."
        ) from None
    if places.shape[1] < 2:
        raise InputError(
            f"{name} has no points, and only points can be fitted. Export the features' centroids."
        )
    # The standard allows only degrees, but older files may hold a projection's coordinates.
    axes = coordinate_names(places)
    columns = [*(places[axis] for axis in places), *(pd.Series(each, dtype=object) for each in values)]
    frame = pd.DataFrame(dict(enumerate(columns))).infer_objects().set_axis(np.flatnonzero(is_point) + 1)
    cells = Cells(frame, [*axes, *keys], 0, "GeoJSON points, a row for each feature", decimal_is_known=True)
    if not is_point.all():
        message = f"Left out for not being points: {list_rows(np.flatnonzero(~is_point) + 1)}."
        cells.notes.append(Note("misshapen_rows", message, warning=True))
    return cells


def coordinate_names(places: pd.DataFrame, is_in_degrees: bool | None = None) -> list[str]:
    """Names two or three columns of coordinates. If the file does not say what they are, their sizes do."""
    if is_in_degrees is None:
        is_in_degrees = places[0].abs().max() <= 360 and places[1].abs().max() <= 90
    return [*(("lon", "lat") if is_in_degrees else ("easting", "northing")), "altitude"][: places.shape[1]]


def cells_of_frame(frame: pd.DataFrame, description: str) -> Cells:
    """Makes cells of a table that another library has read. Its rows are numbered from 1."""
    columns = {}
    for position, (_, values) in enumerate(frame.items()):
        column = plain_column(values)
        # Narrow types would overflow, or lose digits, in later sums.
        wide = {"i": np.int64, "u": np.int64, "f": np.float64}.get(column.dtype.kind)
        columns[position] = column.astype(wide) if wide else column
    plain = pd.DataFrame(columns).set_axis(pd.RangeIndex(len(frame)) + 1)
    return Cells(plain, list(map(str, frame.columns)), 0, description, decimal_is_known=True)


def read_parquet(content: bytes, name: str) -> Cells:
    try:
        import pyarrow
        from pyarrow import parquet, types
    except ImportError:
        raise missing_extra(name, "a Parquet file", "parquet") from None
    try:
        file = parquet.ParquetFile(io.BytesIO(content))
        about, schema = file.metadata, file.schema_arrow
        check_shape(name, about.num_rows, min(about.num_columns, MAX_COLUMNS + 1))
        _check_unpacked_size(about, name)
        is_other = (types.is_nested, types.is_binary, types.is_large_binary, types.is_fixed_size_binary)
        kept = [each.name for each in schema if not any(test(each.type) for test in is_other)]
        # As a dictionary, text that repeats is held once.
        table = parquet.ParquetFile(io.BytesIO(content), read_dictionary=kept).read(kept)
        columns = [
            (title, _plain(column)) for title, column in zip(table.column_names, table.columns, strict=True)
        ]
        columns = _with_index(columns, schema.pandas_metadata or {}, about.num_rows)
    except InputError:
        raise
    except (pyarrow.ArrowException, OSError, ValueError, KeyError, TypeError, AttributeError, OverflowError):
        raise InputError(
            f"{name} is a damaged or cut off Parquet file. Fetch it again, or save it as CSV."
        ) from None
    frame = pd.DataFrame({position: values for position, (_, values) in enumerate(columns)}, copy=False)
    titles = [title for title, _ in columns]
    cells = Cells(frame.set_axis(frame.index + 1), titles, 0, "A Parquet table", decimal_is_known=True)
    if others := [each for each in schema.names if each not in kept]:
        message = f"Left out for holding lists or bytes: the column(s) {', '.join(others)}."
        cells.notes.append(Note("passed_over", message))
    return cells


def _check_unpacked_size(about: Any, name: str) -> None:
    """Its text may be as long as a text file, and each of the most cells allowed may take eight bytes besides."""
    text = total = 0
    for group in map(about.row_group, range(about.num_row_groups)):
        for chunk in map(group.column, range(group.num_columns)):
            total += chunk.total_uncompressed_size
            if chunk.physical_type == "BYTE_ARRAY":
                text += chunk.total_uncompressed_size
    check_size(name, text, unpacked=True)
    check_size(name, total, MAX_BYTES + 8 * MAX_CELLS, unpacked=True)


def _with_index(
    columns: list[tuple[str, pd.Series]], pandas_metadata: dict[str, Any], rows: int
) -> list[tuple[str, pd.Series]]:
    """The columns, after any of pandas' index that has no name or is stored only as a range."""
    index = [(None, values) for title, values in columns if title.startswith(UNNAMED_INDEX)]
    for level in pandas_metadata.get("index_columns", ()):
        if isinstance(level, dict) and level["kind"] == "range":
            steps = range(level["start"], level["stop"], level["step"])
            if len(steps) == rows:
                index.append((level["name"], pd.Series(steps)))
    others = [(title, values) for title, values in columns if not title.startswith(UNNAMED_INDEX)]
    titles = {title for title, _ in others}
    named = []
    for title, values in index:
        if title is None and _only_numbers_rows(values):
            continue
        title = "index" if title is None else str(title)
        named.append((f"{title} (index)" if title in titles else title, values))
    return named + others


def _only_numbers_rows(index: pd.Series) -> bool:
    """Whole numbers with no name are left over from picking rows, unless all could be years."""
    return index.dtype.kind in "iu" and not index.between(FIRST_YEAR, LAST_YEAR).all()


def _plain(column: Any) -> pd.Series:
    values = column.to_pandas(date_as_object=False)
    if values.dtype.kind == "M":
        return values.dt.tz_convert(None) if values.dt.tz else values
    if values.dtype.kind == "m":
        return values / pd.Timedelta(hours=1)
    return (
        values
        if values.dtype.kind in "iuf"
        else values.astype(object).map(str, na_action="ignore").astype(object)
    )


def _cell(value: Any) -> Any:
    return value if value is None or type(value) in (int, float, str) else json.dumps(value)
