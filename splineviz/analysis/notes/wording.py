"""The notes on a fit, put in the table's own names and units."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.core.abilities import Ability
from engine.core.duplicate_rows import copy_notes
from engine.core.errors import Note
from engine.core.fit import Fit
from engine.core.noise.description import CHANGING
from engine.core.outliers import MAX_NAMED as MAX_NAMED_OUTLIERS
from engine.core.outliers import in_a_list
from engine.splines.jump import place_note
from splineviz.analysis.build import Analysis
from splineviz.analysis.notes.groups import group_notes
from splineviz.analysis.notes.unused_height import height_notes
from splineviz.analysis.rescaling import loggable
from splineviz.wording.numbers import date_in_words

MAX_NAMED = 3
# These findings are only remarks while the table shows a likelier cause: hills, or a code for a missing value.
_PASSES_FOR_HILLS = frozenset({"changing_noise", "spread_suits_log", "spread_suits_sqrt"})
_PASSES_FOR_A_CODE = _PASSES_FOR_HILLS | {"outliers", "correlated_noise"}
# As in "temp (°C)", "flow [m³/s]" or "mass (kg)", but not "temp (mean)".
_UNIT_IN_NAME = re.compile(
    r"[(\[]([^()\[\]]{0,6}[°%/µμ²³][^()\[\]]{0,6}|[kcmn]?[gmsLVWK]|[hkM]?Pa|k?Hz|pp[mb])[)\]]$"
)


def notes_on_fit(analysis: Analysis, fit: Fit) -> list[Note]:
    """Returns the fit's own notes, and those that need the rest of the table."""
    notes = []
    for note in fit.notes_given(analysis.diagnosis):
        reword = _REWORDINGS.get(note.code)
        reworded = reword(analysis, note) if reword else note
        if reworded:
            notes.append(reworded)
    of_height = height_notes(analysis, fit)
    explained = _PASSES_FOR_HILLS if of_height else frozenset()
    if _has_missing_code(analysis):
        explained = _PASSES_FOR_A_CODE
    notes = [replace(note, warning=False) if note.code in explained else note for note in notes]
    return [*notes, *of_height, *group_notes(analysis)]


def _has_missing_code(analysis: Analysis) -> bool:
    """Says whether the response holds a value such as −999 that is being used as a number."""
    notes = analysis.dataset.column_notes.get(analysis.response.name, ())
    return any(note.code == "missing_code" and note in analysis.rows.notes for note in notes)


def unit_after(analysis: Analysis) -> str:
    """Returns what follows a number in the response's own units."""
    name = analysis.response.name
    written = _UNIT_IN_NAME.search(name)
    unit = analysis.dataset.units.get(name, written[1] if written else "")
    if not unit:
        return ""
    return f" × {unit}" if unit.startswith("10") else f" {unit}"


def _outliers(analysis: Analysis, note: Note) -> Note:
    named, to_table = list(note.rows[:MAX_NAMED_OUTLIERS]), analysis.response.to_table
    values = analysis.model.y[named]
    sizes = to_table(values) - to_table(values - np.array(note.figures["excess"][: len(named)]))
    # A regression on a design has no neighbours.
    others = "its neighbours" if analysis.model.can(Ability.PLACES) else "what the other rows predict"
    entries = []
    for row, size in zip(named, sizes, strict=True):
        amount = f"{float(f'{abs(size):.3g}'):,g}{unit_after(analysis)}"
        entries.append(f"{analysis.row_name(row)} is {amount} {'above' if size > 0 else 'below'}")
    entries[0] += f" {others}"
    message = f"Far out: {in_a_list(entries, len(note.rows))}"
    if CHANGING in note.figures["mend"]:
        message += " The noise's spread changes too."
    return replace(note, message=message)


def _subjects(analysis: Analysis, note: Note) -> Note:
    """Adds how many rows the remedy would cost, if some have no label."""
    if note.column is None or not note.figures["can_be_mended"]:
        return note
    table = analysis.rows.edited
    labels = table.frame[note.column][np.isin(table.row_numbers, analysis.rows.row_numbers)]
    blanks = int(labels.isna().sum())
    if not blanks:
        return note
    rows = "the row that has" if blanks == 1 else f"the {blanks:,} rows that have"
    return replace(note, message=f"{note.message} That leaves out {rows} no “{note.column}”.")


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


def _unless_rescaled(analysis: Analysis, note: Note) -> Note | None:
    """A response that is already on another scale is not offered a second."""
    return None if analysis.response.scale else note


def _if_loggable(analysis: Analysis, note: Note) -> Note | None:
    """A predictor is offered a log scale only if it can take one, and has none yet."""
    return note if note.column in loggable(analysis.dataset, analysis.recipe) else None


def _unless_projected_map(analysis: Analysis, note: Note) -> Note | None:
    """Both axes of a projected map are in km, so their ranges may differ as they will."""
    return None if analysis.is_projected and len(analysis.names("x")) == 2 else note


# Each returns the note in the table's terms, or None if the table's scales or projection have answered it.
_REWORDINGS: dict[str, Callable[[Analysis, Note], Note | None]] = {
    "outliers": _outliers,
    "repeated_subjects": _subjects,
    "duplicate_rows": _copies,
    "place_searched": _place_of_break,
    "wrapped_response": _unless_rescaled,
    "uneven_sites": _if_loggable,
    "unequal_ranges": _unless_projected_map,
}
