"""Notes on the predictors' units and spacing, wherever those may surprise."""

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import Note
from engine.core.inputs import Columns
from engine.core.training_data import TrainingData

# Predictors whose ranges differ by more than this factor are probably in different units.
UNEQUAL_RANGES = 10
# The spacing of a predictor is judged from about this many rows, if they have at least so many positive values.
ROWS_LOOKED_AT, FEWEST_SITES = 2000, 6
# Sites are bunched if half of them lie within this share of the range.
BUNCHED = 0.03
# A dilution series leaves a gap of this share of its range. On a log scale no gap is over so many mean gaps.
WIDE_GAP, EVEN_GAPS = 0.4, 2.5
# Such a series is offered a log scale if it spans so many decades, and with a warning if it spans so many.
OFFER_DECADES, WARN_DECADES = 1.4, 2.0
# A column with a larger share of negative values than this is no amount, and has no use for a logarithm.
MAX_NEGATIVE = 0.1


def date_notes(data: TrainingData) -> tuple[Note, ...]:
    for columns in (data.x, data.covariates):
        if columns and columns.dated:
            name = columns.names[min(columns.dated)]
            message = f"Dates in “{name}” count in days, which sets the units of λ and of any slope."
            return (Note("dates", message, column=name),)
    return ()


def distance_notes(x: Columns, divided_by: str) -> tuple[Note, ...]:
    """Says how distance is measured. Each predictor is ``divided_by`` its "range" or its "sd", or by "none"."""
    degrees = x.place_names.find_degrees(x.names, x.values)
    notes = _degree_notes(x, *degrees, divided_by) if degrees else ()
    is_plain_map = degrees is not None and len(x.names) == 2
    if divided_by != "none" or is_plain_map or len(x.names) == 1:
        return notes
    return (*notes, *_range_notes(x))


def _degree_notes(x: Columns, longitude: int, latitude: int, divided_by: str) -> tuple[Note, ...]:
    latitudes = x.values[:, latitude]
    east = float(np.cos(np.radians((latitudes.min() + latitudes.max()) / 2)))
    units = "degrees" if divided_by == "none" else f"degrees, with each axis divided by its {divided_by}"
    message = (
        f"Distance is measured in {units}, though a degree east is here {east:.2f} of a degree north. "
        "Projecting to km corrects that."
    )
    if _goes_round_the_globe(x.values[:, longitude]):
        message = (
            f"Distance is measured in {units}, on a flat map whose east and west edges do not meet. These sites go "
            "round the globe, so the spline on the sphere suits them better."
        )
    return (Note("degrees", message, column=x.names[latitude], figures={"degree_east": east}),)


def _goes_round_the_globe(longitudes: Array) -> bool:
    """Says whether no half of the globe holds every site, however the longitudes are counted."""
    in_order = np.sort(longitudes % 360)
    return bool(np.diff(in_order, append=in_order[0] + 360).max() < 180)


def _range_notes(x: Columns) -> tuple[Note, ...]:
    ranges = np.array([np.ptp(column) for column in x.values.T])
    if not ranges.max() > UNEQUAL_RANGES * ranges.min() > 0:
        return ()
    wide, narrow, ratio = (
        x.names[ranges.argmax()],
        x.names[ranges.argmin()],
        float(ranges.max() / ranges.min()),
    )
    message = (
        f"“{wide}” spans {ratio:,.0f} times as much as “{narrow}”, so the fit can hardly bend along “{narrow}”. "
        "If their units differ, scale the predictors by their range."
    )
    return (
        Note(
            "unequal_ranges", message, warning=True, column=wide, figures={"narrow": narrow, "ratio": ratio}
        ),
    )


def uneven_site_notes(x: Columns) -> tuple[Note, ...]:
    """Warns of the first predictor whose sites lie mostly at the bottom of its range, if a logarithm would help."""
    for position, name in enumerate(x.names):
        if position not in x.dated and not x.place_names.is_in_degrees(name):
            values = x.values[:: 1 + len(x.values) // ROWS_LOOKED_AT, position]
            if note := _bunched_note(name, values):
                return (note,)
    return ()


def _bunched_note(name: str, values: Array) -> Note | None:
    sites = np.unique(values[values > 0])
    if len(sites) < FEWEST_SITES or np.mean(values < 0) > MAX_NEGATIVE:
        return None
    share = _share_below_median(sites)
    decades = float(np.log10(sites[-1] / sites[0]))
    is_even_in_logs = _widest_gap(np.log(sites)) <= EVEN_GAPS / (len(sites) - 1)
    is_dilution = decades >= OFFER_DECADES and _widest_gap(sites) >= WIDE_GAP and is_even_in_logs
    if not (share <= BUNCHED or is_dilution) or not 0.25 < _share_below_median(np.log(sites)) < 0.75:
        return None
    span = f"{decades:.0f}" if decades >= WARN_DECADES else f"{decades:.1f}"
    message = (
        f"“{name}” spans {span} decades, with half its values in the lowest {max(share, 0.01):.0%} of its "
        "range. No one λ suits both ends. A log scale would spread them out."
    )
    is_grave = share <= BUNCHED or decades >= WARN_DECADES
    figures = {"decades": decades, "share": share}
    return Note("uneven_sites", message, warning=is_grave, column=name, figures=figures)


def _widest_gap(sites: Array) -> float:
    """Returns the widest step between these sorted values, as a share of their range."""
    extent = np.ptp(sites)
    return float(np.diff(sites).max() / extent) if extent else 0.0


def _share_below_median(sites: Array) -> float:
    """Returns the share of their range that holds the lower half of these sorted values."""
    extent = np.ptp(sites)
    return float((np.median(sites) - sites[0]) / extent) if extent else 0.5
