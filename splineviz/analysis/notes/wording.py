"""The notes on a fit, put in the table's own names and units."""

import re
from dataclasses import replace

import numpy as np

from engine.core.abilities import Ability
from engine.core.errors import Note
from engine.core.fit import Fit
from engine.linear.odd_rows import copy_notes
from engine.splines.jump import place_note
from splineviz.analysis.build import Analysis
from splineviz.analysis.notes.scale_offers import scale_offers
from splineviz.analysis.notes.unused_height import height_notes
from splineviz.wording.numbers import date_in_words

MAX_NAMED = 3
# As in "temp (°C)", "flow [m³/s]" or "mass (kg)", but not "temp (mean)".
_UNIT_IN_NAME = re.compile(
    r"[(\[]([^()\[\]]{0,6}[°%/µμ²³][^()\[\]]{0,6}|[kcmn]?[gmsLVWK]|[hkM]?Pa|k?Hz|pp[mb])[)\]]$"
)


def notes_on_fit(analysis: Analysis, fit: Fit) -> list[Note]:
    """The fit's own notes, and those that need the rest of the table."""
    notes = []
    for note in fit.notes:
        reword = _REWORDINGS.get(note.code)
        if own := reword(analysis, note) if reword else note:
            notes.append(own)
    return [*notes, *scale_offers(analysis, fit), *height_notes(analysis, fit)]


def unit_after(analysis: Analysis) -> str:
    """What follows a number in the response's own units."""
    name = analysis.response.name
    written = _UNIT_IN_NAME.search(name)
    unit = analysis.dataset.units.get(name, written[1] if written else "")
    if not unit:
        return ""
    return f" × {unit}" if unit.startswith("10") else f" {unit}"


def _outliers(analysis: Analysis, note: Note) -> Note:
    values, to_table = analysis.model.y[list(note.rows)], analysis.response.to_table
    sizes = to_table(values) - to_table(values - np.array(note.figures["excess"]))
    # A regression on a design has no neighbours.
    others = "its neighbours" if analysis.model.can(Ability.PLACES) else "what the other rows predict"
    entries = []
    for row, size in zip(note.rows, sizes, strict=True):
        amount = f"{float(f'{abs(size):.3g}'):,g}{unit_after(analysis)}"
        entries.append(f"{analysis.row_name(row)} is {amount} {'above' if size > 0 else 'below'} {others}")
    message = (
        f"Far out: {'; '.join(entries)}. Such a value can decide λ and the fit. Check it, or leave it out."
    )
    return replace(note, message=message)


def _copies(analysis: Analysis, note: Note) -> Note | None:
    """The model saw only its own columns. Rows are copies only if the table's other columns are equal too."""
    table, rows = analysis.rows.edited, np.array(note.rows)
    fitted_rows = table.frame[np.isin(table.row_numbers, analysis.rows.row_numbers)]
    copies = rows[fitted_rows.duplicated().to_numpy()[rows]]
    if not len(copies):
        return None
    named = ", ".join(map(analysis.row_name, copies[:MAX_NAMED].tolist()))
    if len(copies) > MAX_NAMED:
        named += " and more"
    return copy_notes(copies, f": {named}")[0]


def _place_of_break(analysis: Analysis, note: Note) -> Note:
    place = float(analysis.predictor().to_table(note.figures["place"]))
    if analysis.is_date("x"):
        return place_note(note.figures["kind"], place, date_in_words(place))
    if analysis.predictor().scale:
        return place_note(note.figures["kind"], place, f"{place:.5g}")
    return note


_REWORDINGS = {"outliers": _outliers, "duplicate_rows": _copies, "place_searched": _place_of_break}
