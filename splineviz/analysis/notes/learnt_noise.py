"""The remarks on what was learnt of the noise, put in the table's own names and units."""

from dataclasses import replace

from engine.core.errors import Note
from splineviz.analysis.build import Analysis
from splineviz.analysis.down_weighted import distances
from splineviz.analysis.notes.wording import MAX_NAMED, unit_after

# The figures of these remarks cannot leave the scale that is smoothed.
ON_THE_SCALE = ("noise_spread", "subjects", "season")


def in_table_terms(analysis: Analysis, note: Note) -> Note:
    """Returns any other note as it is."""
    if note.code == "down_weighted" and note.rows:
        return replace(note, message=f"{note.message} {_first_rows(analysis, note)}")
    if note.code in ON_THE_SCALE and (scale := analysis.response.scale):
        return replace(note, message=f"{note.message} These figures are on the {scale.words} scale.")
    return note


def _first_rows(analysis: Analysis, note: Note) -> str:
    entries = []
    for row, size in zip(note.rows[:MAX_NAMED], distances(analysis), strict=False):
        amount = f"{float(f'{abs(size):.3g}'):,g}{unit_after(analysis)}"
        entries.append(f"{analysis.row_name(row)} is {amount} {'above' if size > 0 else 'below'}")
    if len(note.rows) > len(entries):
        entries.append(f"and {len(note.rows) - len(entries):,} more")
    return f"Against what the other rows predict, {'; '.join(entries)}."
