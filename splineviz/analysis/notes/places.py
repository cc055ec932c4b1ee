"""The notes on where the stations are: in clusters, or far from the places that a result is wanted for."""

import numpy as np
from numpy.typing import NDArray

from engine.core.errors import Note
from engine.core.fit import Fit
from splineviz.analysis.build import Analysis
from splineviz.analysis.notes.wording import unit_after
from splineviz.wording.numbers import number

# Clusters are a warning if the map's error is this many times the error beside a station.
GRAVE_ERROR_RATIO = 2
# A grid's far cells are a warning, and are marked on a map, from this share of it. Fewer are only its corners.
NOTABLE_FAR_SHARE = 0.02


def cluster_notes(analysis: Analysis, fit: Fit) -> tuple[Note, ...]:
    places = analysis.map_places
    if places is None or not places.is_clustered:
        return ()
    error = places.rmse(fit, analysis.response.to_table)
    is_grave = places.rmse(fit) > GRAVE_ERROR_RATIO * places.error_beside_stations
    message = (
        f"The stations are clustered, with wide gaps. The error at a typical place is estimated at "
        f"±{number(error, 2)}{unit_after(analysis)}"
    )
    message += ", far more than beside a station. Trust the map only near them." if is_grave else "."
    figures = {"distance_ratio": places.distance_ratio, "map_rmse": error}
    return (Note("clustered_sites", message, warning=bool(is_grave), figures=figures),)


def far_cell_notes(far: int, count: int, remedy: str = "", kind: str = "cells") -> list[Note]:
    """Returns the note on a grid that has ``count`` cells with a value, or none if none of them is far."""
    if not far:
        return []
    message = f"{_far_in_words(far, count, f'{kind} of the grid')} {remedy}".strip()
    is_grave = far >= NOTABLE_FAR_SHARE * count
    return [Note("far_from_data", message, warning=is_grave, figures={"count": far})]


def far_point_notes(is_far: NDArray[np.bool_]) -> list[Note]:
    far = int(is_far.sum())
    if not far:
        return []
    message = f"{_far_in_words(far, len(is_far), 'points')} The column outside_data marks such points."
    return [Note("far_from_data", message, warning=True, figures={"count": far})]


def _far_in_words(far: int, count: int, things: str) -> str:
    subject = f"{far:,} of the {count:,} {things} {'is' if far == 1 else 'are'}"
    if count == 1:
        subject = "The only point is"
    return f"{subject} far from any data, where the fit is a guess that can be badly wrong."
