"""The points in a GeoPackage or a zipped shapefile, as a table."""

import numpy as np
import pandas as pd

from engine.core.errors import InputError, Note
from splineviz.data.reading.cells import Cells
from splineviz.data.reading.formats.typed_files import cells_of_frame, coordinate_names
from splineviz.data.reading.layout.choice import check_table_number
from splineviz.data.reading.options import ReadOptions
from splineviz.data.rows import list_rows
from splineviz.data.vector_files import Layer, layers_in, read_layer


def read_map_points(content: bytes, name: str, options: ReadOptions) -> Cells:
    """Each layer of points is one of the file's tables, and the longest is read unless another is asked for."""
    layers = [layer for layer in layers_in(content, name) if layer.may_hold("Point")]
    if not layers:
        raise _no_points(name)
    check_table_number(len(layers), name, options)
    number = options.table or 1 + int(np.argmax([layer.rows for layer in layers]))
    cells = _points_of(layers[number - 1], name)
    if len(layers) > 1:
        cells.tables = tuple(f"{layer.rows:,} rows ({layer.name[:40]})" for layer in layers)
        cells.table = number
    if len(layers) > 1 and not options.table:
        listed = "; ".join(f"table {at} has {each}" for at, each in enumerate(cells.tables[:10], start=1))
        message = f"{name} holds {len(layers)} layers of points, and table {number} was read: {listed}."
        is_close = sum(2 * layer.rows > layers[number - 1].rows for layer in layers) > 1
        cells.notes.append(
            Note("several_tables", f"{message} To read another, set the table.", warning=is_close)
        )
    return cells


def _points_of(layer: Layer, name: str) -> Cells:
    import shapely

    shapes, attributes = read_layer(layer, name)
    is_point = (shapely.get_dimensions(shapes) == 0) & (shapely.get_num_coordinates(shapes) == 1)
    if not is_point.any():
        raise _no_points(name)
    places = pd.DataFrame(shapely.get_coordinates(shapes[is_point], include_z=shapely.has_z(shapes).any()))
    places.columns = coordinate_names(places, layer.is_in_degrees)
    description = f"Points of the layer “{layer.name[:40]}”"
    if layer.crs and layer.crs.startswith("EPSG:"):
        description += f", in {layer.crs}"
    rows = np.flatnonzero(is_point)
    frame = pd.concat([places, attributes.reindex(rows).reset_index(drop=True)], axis=1)
    cells = cells_of_frame(frame, description)
    cells.frame.index = rows + 1
    if not is_point.all():
        message = f"Left out for not being points: {list_rows(np.flatnonzero(~is_point) + 1)}."
        cells.notes.append(Note("misshapen_rows", message, warning=True))
    return cells


def _no_points(name: str) -> InputError:
    return InputError(f"{name} has no points, and only points can be fitted. Export the features' centroids.")
