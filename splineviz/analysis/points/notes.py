"""What was assumed in reading a file of points, and the other ways to read it."""

from dataclasses import replace

from engine.core.errors import Note
from splineviz.analysis.points.columns import matched_columns
from splineviz.analysis.prepared import Prepared
from splineviz.data.dataset import Dataset, Rereading


def notes_on_points(points: Dataset, analysis: Prepared) -> list[Note]:
    """Each starts with the file's name, to tell it from the notes on the fitted table."""
    return [replace(note, message=f"{points.title}: {note.message}") for note in _notes(points, analysis)]


def other_readings(points: Dataset, analysis: Prepared) -> list[Rereading]:
    """The readings that answer the warnings among its notes."""
    if points.source is None:
        return []
    doubts = [note for note in _notes(points, analysis) if note.warning]
    readings = [each for each in points.source.rereadings if each.note in doubts]
    for note in doubts:
        if note.code == "date_order_assumed":
            order, first = ("mdy", "month") if points.habits.date_order == "dmy" else ("dmy", "day")
            readings.append(Rereading(f"Read with the {first} first", note, {"date_order": order}))
        elif note.code == "decimal_assumed":
            mark, word = (".", "point") if points.habits.decimal == "," else (",", "comma")
            readings.append(Rereading(f"Read with a decimal {word}", note, {"decimal": mark}))
    return list({each.label: each for each in readings}.values())


def _notes(points: Dataset, analysis: Prepared) -> list[Note]:
    """The notes on the file as a whole, and on the columns that a prediction uses."""
    # Points are not fitted, so their blocks are not pooled.
    notes = [note for note in points.notes if note.code != "stacked_blocks"]
    for name, own_name in matched_columns(points, analysis).items():
        for note in points.column_notes.get(own_name, ()):
            if note.code != "missing_code" or not _is_like_the_data(points, own_name, analysis, name):
                notes.append(note)
    return notes


def _is_like_the_data(points: Dataset, own_name: str, analysis: Prepared, name: str) -> bool:
    """Among a few points, 99 can lie far from the others and still be an ordinary value."""
    if points.kind(own_name) != "number" or analysis.dataset.kind(name) != "number":
        return False
    fitted = analysis.rows.given[name]
    return bool(points.frame[own_name].dropna().between(fitted.min(), fitted.max()).all())
