"""The remark that a map falls below zero, though its response never does."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from engine.core.abilities import Ability
from engine.core.arrays import Array
from engine.core.errors import Note
from engine.scales.scale import LOG, SQRT
from splineviz.analysis.build import Analysis
from splineviz.analysis.clipping import chosen_box, usable_clip
from splineviz.analysis.extents import box_round
from splineviz.analysis.held import HeldValues
from splineviz.analysis.maps import raster_edges
from splineviz.analysis.notes.wording import unit_after
from splineviz.analysis.terrain import Terrain
from splineviz.settings import Settings
from splineviz.wording.numbers import number

# The map is tried at its stations, and on a grid with this many places a side.
PLACES_A_SIDE = 40
# A dip of under this share of the largest reading is rounding, or too slight to see.
SLIGHT_DIP = 1e-3


def floor_of(analysis: Analysis) -> float | None:
    """Returns the value under which a map counts as below zero, or None if there is no reason to remark on that."""
    if analysis.plane is None or analysis.response.scale or not analysis.entry.can(Ability.RESPONSE_SCALE):
        return None
    readings = analysis.model.y
    return -SLIGHT_DIP * float(readings.max()) if readings.min() >= 0 and readings.max() > 0 else None


def below_zero_note(analysis: Analysis, lowest: float) -> Note:
    scale = LOG if analysis.model.y.min() > 0 else SQRT
    message = (
        f"No reading of “{analysis.response.name}” is negative, but the map falls below zero, to "
        f"{number(lowest, 2)}{unit_after(analysis)} or so. If it cannot be negative, "
        f"smooth it on a {scale.words} scale."
    )
    return Note("below_zero", message, figures={"scale": scale.name, "lowest": lowest})


def below_zero_notes(
    analysis: Analysis, settings: Settings, terrain: Terrain | None, predict: Callable[[pd.DataFrame], Array]
) -> list[Note]:
    """Tries the map at some of its places. ``predict`` gives the fit at a table of them."""
    floor = floor_of(analysis)
    if floor is None or (terrain is None and analysis.model.y.min() > np.ptp(analysis.model.y)):
        return []
    places = _places_on_show(analysis, settings, terrain)
    lowest = float(predict(places).min()) if len(places) else 0.0
    return [below_zero_note(analysis, lowest)] if lowest < floor else []


def _places_on_show(analysis: Analysis, settings: Settings, terrain: Terrain | None) -> pd.DataFrame:
    assert analysis.plane
    stations = analysis.rows.given[list(analysis.plane)].to_numpy(float)
    box = chosen_box(
        analysis, settings, raster_edges(analysis, terrain).T if terrain else box_round(stations)
    )
    even = np.meshgrid(*np.linspace(box[0], box[1], PLACES_A_SIDE).T)
    lowest_stations = stations[np.argsort(analysis.model.y)[: 10 * PLACES_A_SIDE]]
    points = np.vstack([np.column_stack([each.ravel() for each in even]), lowest_stations])
    is_shown = ((points >= box[0]) & (points <= box[1])).all(axis=1)
    is_shown &= ~usable_clip(analysis, settings).is_outside(*points.T)
    for axis in (0, 1):
        if scale := analysis.predictor(axis).scale:
            is_shown &= ~scale.refuses(points[:, axis])
    points = points[is_shown]
    from_rasters = terrain.columns_at(*points.T) if terrain else {}
    held = HeldValues(analysis, settings, axes=2).in_the_table
    places = pd.DataFrame(points, columns=list(analysis.plane)).assign(**held | from_rasters).dropna()
    if settings.plots.blanks_far_cells and len(places):
        x, _ = analysis.model_points(places)
        return places[~analysis.map_reach.is_beyond(x.to_numpy(float))]
    return places
