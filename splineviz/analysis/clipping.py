"""Clips a map to the user's boundary, or to the land. The page, its figures and every grid ask this alone."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Array
from engine.core.errors import InputError, Note
from splineviz.analysis.extents import (
    box_in_words,
    box_round,
    overlap,
    surroundings,
    turned_towards,
    typed_extent,
)
from splineviz.analysis.maps import is_on_earth
from splineviz.analysis.prepared import Prepared
from splineviz.analysis.raster_checks import USUAL_FACTORS
from splineviz.data.geography import find_degrees
from splineviz.data.longitudes import MAX_LATITUDE, MAX_LONGITUDE
from splineviz.data.regions import Region, land
from splineviz.settings import Settings

NO_MAP = "A boundary needs a map. Choose a model of a surface, with two coordinates as its predictors."
REPROJECT = "Reproject the boundary in your GIS, or give the stations in its coordinates."
# So many of the stations are enough to tell whether a boundary holds any.
STATIONS_TRIED = 2000


@dataclass(frozen=True, kw_only=True)
class Clip:
    """With no boundary and the sea allowed, it clips nothing. Places are in the table's own coordinates."""

    boundary: Region | None = None
    is_land_only: bool = False
    is_in_degrees: bool = False

    @property
    def is_active(self) -> bool:
        return self.boundary is not None or self.is_land_only

    def is_outside(self, east: Array, north: Array) -> NDArray[np.bool_]:
        outside = np.zeros(len(east), dtype=bool)
        if self.boundary:
            outside |= ~self.boundary.contains(east, north, self.is_in_degrees)
        if self.is_land_only:
            outside |= ~land().contains(east, north, wraps=True)
        return outside

    def box_within(self, limits: Array) -> Array | None:
        """Returns the box round the boundary, as far as it lies within these limits."""
        if self.boundary is None:
            return None
        if self.is_in_degrees and np.ptp(self.boundary.box[:, 0]) > 300:
            # Its parts lie on both sides of the place where its longitudes wrap round.
            middle, vertices = limits[:, 0].mean(), self.boundary.rings[:, ~np.isnan(self.boundary.rings[0])]
            east = vertices[0] + 360 * np.round((middle - vertices[0]) / 360)
            return overlap(box_round(np.column_stack([east, vertices[1]])), limits)
        return overlap(turned_towards(self.boundary.box, limits, self.is_in_degrees), limits)


def clip_of(analysis: Prepared, settings: Settings) -> Clip:
    """Returns the clip that the settings ask for. A boundary that does not suit the stations is refused."""
    is_land_only = settings.plots.is_land_only and is_on_earth(analysis)
    if analysis.plane is None or not (settings.boundary or is_land_only):
        return Clip()
    is_in_degrees = (
        is_on_earth(analysis) or find_degrees(analysis.rows.given[list(analysis.plane)]) is not None
    )
    if settings.boundary:
        _check_place(settings.boundary, analysis, is_in_degrees)
    return Clip(boundary=settings.boundary, is_land_only=is_land_only, is_in_degrees=is_in_degrees)


def usable_clip(analysis: Prepared, settings: Settings) -> Clip:
    """A boundary that no longer suits the columns is passed over, so that it cannot cost the user their map."""
    try:
        return clip_of(analysis, settings)
    except InputError:
        on_land = settings.plots.is_land_only and is_on_earth(analysis)
        return Clip(is_land_only=on_land, is_in_degrees=on_land)


def clip_notes(analysis: Prepared, settings: Settings) -> list[Note]:
    try:
        clip = clip_of(analysis, settings)
    except InputError as error:
        return [Note("boundary_unused", f"The boundary is not used. {error}", warning=True)]
    if not clip.is_active:
        return []
    stations = _stations(analysis)
    tried = stations[:: len(stations) // STATIONS_TRIED + 1]
    if not clip.is_outside(*tried.T).all():
        return []
    where = f"inside {clip.boundary.name}" if clip.boundary else "on land"
    message = f"No station lies {where}, so what is left of the map rests on stations outside it."
    return [Note("no_station_inside", message)]


def chosen_box(analysis: Prepared, settings: Settings, usual: Array) -> Array:
    """Returns the box that a map shows in place of the ``usual`` one: the boundary's, with any edges that were typed.

    An extent that a grid would refuse is passed over, since the grid's panel says what is wrong with it.
    """
    if analysis.plane is None:
        return usual
    limits = surroundings(usual)
    round_boundary = usable_clip(analysis, settings).box_within(limits)
    box = (
        usual
        if round_boundary is None
        else round_boundary + np.outer([-0.02, 0.02], np.ptp(round_boundary, axis=0))
    )
    if not settings.grid.has_extent:
        return box
    is_in_degrees = is_on_earth(analysis)
    try:
        typed = turned_towards(typed_extent(settings.grid, box, is_in_degrees), usual, is_in_degrees)
    except InputError:
        return box
    return box if overlap(typed, limits) is None else typed


def _stations(analysis: Prepared) -> Array:
    """Returns the places of every series' stations, since one boundary serves them all."""
    assert analysis.plane
    whole = analysis.rows.of_every_series
    places = (whole.frame if whole else analysis.rows.given)[list(analysis.plane)].to_numpy(float)
    return np.asarray(places[np.isfinite(places).all(axis=1)])


def _check_place(boundary: Region, analysis: Prepared, is_in_degrees: bool) -> None:
    """Refuses a boundary that lies wholly away from the stations, and says why."""
    assert analysis.plane
    name, (across, up), stations = boundary.name, analysis.plane, box_round(_stations(analysis))
    could_be_degrees = bool((np.abs(boundary.box) <= (MAX_LONGITUDE, MAX_LATITUDE)).all())
    clip = Clip(boundary=boundary, is_in_degrees=is_in_degrees)
    if (could_be_degrees or not is_in_degrees) and clip.box_within(stations) is not None:
        return
    if overlap(boundary.box[:, ::-1], stations) is not None:
        raise InputError(
            f"{name} covers the stations only with its two coordinates swapped. GeoJSON gives the one that runs "
            f"across, here “{across}”, before “{up}”. Export it again in that order."
        )
    if is_in_degrees and not could_be_degrees:
        raise InputError(
            f"{name} is in coordinates that are not degrees, but the stations are in longitude and latitude. "
            f"{REPROJECT}"
        )
    if could_be_degrees and not (np.abs(stations) <= (MAX_LONGITUDE, MAX_LATITUDE)).all():
        raise InputError(
            f"{name} seems to be in longitude and latitude, but “{across}” and “{up}” are not. {REPROJECT}"
        )
    for factor, units in USUAL_FACTORS.items():
        if not is_in_degrees and overlap(boundary.box, factor * stations) is not None:
            raise InputError(
                f"The coordinates of {name} are {factor:.3g} times the stations', so it seems to have {units}. "
                "Convert the stations' coordinates to match."
            )
    raise InputError(
        f"{name} misses the stations. It covers {box_in_words(boundary.box)}, and they lie in "
        f"{box_in_words(stations)}. Choose a boundary of their region, in their coordinates."
    )
