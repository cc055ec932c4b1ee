"""The engine's notes, in the table's own names and units."""

import re
from dataclasses import replace
from typing import TYPE_CHECKING

from engine.core.arrays import Indices
from engine.core.errors import Note
from engine.linear.odd_rows import Outliers, copy_notes

if TYPE_CHECKING:
    from splineviz.analysis.build import Analysis


MOST_NAMED = 3
# As in "temp (°C)", "flow [m³/s]" or "mass (kg)", but not "temp (mean)".
_UNIT_IN_NAME = re.compile(
    r"[(\[]([^()\[\]]{0,6}[°%/µμ²³][^()\[\]]{0,6}|[kcmn]?[gmsLVWK]|[hkM]?Pa|k?Hz|pp[mb])[)\]]$"
)


def unit_after(analysis: "Analysis") -> str:
    """What follows a number in the response's own units."""
    name = analysis.column("y")
    written = _UNIT_IN_NAME.search(name)
    unit = analysis.dataset.units.get(name, written[1] if written else "")
    return unit and (f" × {unit}" if unit.startswith("10") else f" {unit}")


def outlier_note(analysis: "Analysis", outliers: Outliers) -> Note:
    values = analysis.model.y[outliers.rows]
    sizes = analysis.in_own_units(values) - analysis.in_own_units(values - outliers.excess)
    unit = unit_after(analysis)
    # A regression on a design has no neighbours.
    others = "its neighbours" if analysis.entry.abilities.has_map else "what the other rows predict"
    listed = "; ".join(
        f"{analysis.row_name(row)} is {float(f'{abs(size):.3g}'):,g}{unit} {'above' if size > 0 else 'below'} {others}"
        for row, size in zip(outliers.rows, sizes, strict=True)
    )
    message = f"Far out: {listed}. Such a value can decide λ and the fit. Check it, or leave it out."
    return Note("outliers", message, warning=True)


def copy_note(analysis: "Analysis", copies: Indices) -> Note:
    named = ", ".join(map(analysis.row_name, copies[:MOST_NAMED].tolist()))
    return copy_notes(copies, f": {named}{' and more' * (len(copies) > MOST_NAMED)}")[0]


def place_note(analysis: "Analysis", note: Note) -> Note:
    """It gives the place of a break as "at" and a number."""
    if not analysis.scale("x"):
        return note

    def in_own_units(match: re.Match[str]) -> str:
        return f"{analysis.in_own_units(float(match[0]), 'x'):.5g}"

    return replace(note, message=re.sub(r"(?<= at )-?[\d.e+-]*\d", in_own_units, note.message, count=1))
