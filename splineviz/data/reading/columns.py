"""Settles whether a column holds numbers, dates or text, and says what was assumed."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from engine.core.errors import Note
from splineviz.data import geography
from splineviz.data.reading.calendar_columns import compact_dates
from splineviz.data.reading.cells import Cells
from splineviz.data.reading.dates import as_hours, is_date, order_evidence, parse_dates
from splineviz.data.reading.missing_codes import far_value, lone_word
from splineviz.data.reading.numbers import (
    MARK,
    MISSING,
    MISSING_TEXT,
    decimal_evidence,
    is_number,
    parse_number,
)
from splineviz.data.reading.options import ReadOptions
from splineviz.data.rows import list_rows

# A column is numeric, or of dates, if at least this share of its filled cells are.
ENOUGH = 0.6
PROBED_CELLS = 100


@dataclass
class Column:
    values: Any
    notes: list[Note] = field(default_factory=list)
    unit: str = ""
    suspect: tuple[str, Note] | None = None  # a likely code for "missing", and the note that says so
    shown_decimal: str | None = None


def read_column(raw: pd.Series, name: str, cells: Cells, options: ReadOptions) -> Column:
    column = Column(raw) if raw.dtype.kind in "iufM" else _from_text(raw, name, cells, options)
    if column.values.dtype.kind in "iuf":
        _settle_numbers(column, name, options)
    elif column.values.dtype.kind == "O":
        column.suspect = lone_word(column.values, name)
    column.notes += [column.suspect[1]] if column.suspect else []
    return column


def _settle_numbers(column: Column, name: str, options: ReadOptions) -> None:
    index = column.values.index
    if options.missing:
        column.values = column.values.mask(
            column.values.isin([parse_number(code, ".") for code in options.missing])
        )
    if (dates := compact_dates(column.values.to_numpy(), name)) is not None:
        written, column.values = column.values.dropna().iloc[0], dates.set_axis(index)
        column.notes.append(
            Note("compact_dates", f"“{name}” was read as dates: {written:.0f} is {dates.dropna().iloc[0]}.")
        )
        return
    column.suspect = far_value(column.values, name)
    if (
        geography.is_longitude(name)
        and (joined := geography.without_break(column.values.to_numpy(float))) is not None
    ):
        column.values = pd.Series(joined, index=index)
        message = (
            f"“{name}” was rewritten to run from {np.nanmin(joined):g} to "
            f"{np.nanmax(joined):g}, so that neighbours stay together."
        )
        column.notes.append(Note("longitudes_joined", message))


def _from_text(raw: pd.Series, name: str, cells: Cells, options: ReadOptions) -> Column:
    extra = {code.strip().casefold() for code in options.missing}
    present = raw.dropna() if raw.hasnans else raw
    # Cell by cell, since a stepped slice of pyarrow's text copies the whole column first.
    probed = range(0, len(present), max(1, len(present) // PROBED_CELLS))
    probe = [str(present.array[at]).strip() for at in probed]
    probe = [cell for cell in probe if cell.casefold() not in MISSING | extra]
    numbers, dates = sum(map(is_number, probe)), sum(map(is_date, probe))
    is_text = max(numbers, dates) < ENOUGH * len(probe)
    if is_text and _is_tidy(present, MISSING_TEXT | extra):
        return Column(raw)
    codes, distinct = pd.factorize(raw)
    texts = [str(cell).strip() for cell in distinct.tolist()]
    if is_text:
        return _as_text(raw, codes, texts, MISSING_TEXT | extra)
    if dates > numbers and (hours := as_hours(texts)):
        message = f"“{name}” goes beyond 24:00, so it was read as durations, in hours."
        column, kind = Column(np.array(hours), [Note("durations", message)], "h"), "durations"
    elif dates > numbers:
        column, kind = _as_dates(texts, name, cells, options), "dates"
    else:
        column, kind = _as_numbers(distinct.tolist(), name, cells, options), "numbers"
    unread = [
        at for at in np.flatnonzero(pd.isna(column.values)) if texts[at].casefold() not in MISSING | extra
    ]
    bad = np.isin(codes, unread)
    if bad.sum() > (1 - ENOUGH) * len(present):
        return _as_text(raw, codes, texts, MISSING_TEXT | extra)
    column.values = pd.Series(
        pd.api.extensions.take(np.asarray(column.values), codes, allow_fill=True), index=raw.index
    )
    if marked := [at for at, text in enumerate(texts) if not text[-1:].isdigit() and MARK.search(text)]:
        where = list_rows(raw.index[np.isin(codes, marked)])
        message = (
            f"“{name}” has figures with a mark, such as “{texts[marked[0]][:30]}”, in {where}. "
            "They are used without it."
        )
        column.notes += [Note("marked_values", message)] * (marked[0] not in unread)
    if unread:
        message = (
            f"“{name}” has cells that are not {kind}, such as “{texts[unread[0]][:30]}”, in "
            f"{list_rows(raw.index[bad])}. They count as missing."
        )
        column.notes.append(Note("bad_cells", message, warning=True))
    return column


def _is_tidy(present: pd.Series, missing: frozenset[str]) -> bool:
    """Whether no cell needs trimming or means "missing". One long string is far faster to search than many."""
    if pd.api.types.infer_dtype(present) != "string":
        return False
    if getattr(present.dtype, "storage", None) == "pyarrow":
        return _is_tidy_in_arrow(present, missing)
    joined = "\n".join(["", *np.asarray(present).tolist(), ""]).casefold()
    spaces = [space for space in " \t\u00a0\u202f" if space in joined]
    edges = [*(f"\n{space}" for space in spaces), *(f"{space}\n" for space in spaces)]
    return not any(
        fault in joined for fault in (*edges, *(f"\n{word}\n" for word in missing if word[:1] in joined))
    )


def _is_tidy_in_arrow(present: pd.Series, missing: frozenset[str]) -> bool:
    """pandas keeps text this way if pyarrow is installed, and making Python's strings of it would be slow."""
    from pyarrow import array, compute

    cells = array(present)
    lengths = compute.binary_length(cells)
    letters = b"".join(part.buffers()[2] or b"" for part in getattr(cells, "chunks", [cells]))
    # As signed bytes, spaces and all that is beyond ASCII lie below the first visible character.
    if np.frombuffer(letters, np.int8).min(initial=127) <= ord(" "):
        if compute.sum(compute.binary_length(compute.utf8_trim_whitespace(cells))) != compute.sum(lengths):
            return False
    elif compute.min(lengths).as_py():
        initials = {initial for word in missing for initial in word[:1] + word[:1].upper()}
        if not any(initial.encode() in letters for initial in initials):
            return True
    short = compute.filter(cells, compute.less_equal(lengths, max(len(word.encode()) for word in missing)))
    return not any(cell.casefold() in missing for cell in compute.unique(short).to_pylist())


def _as_text(raw: pd.Series, codes: Any, texts: list[str], missing: frozenset[str]) -> Column:
    labels = np.array([*(None if text.casefold() in missing else text for text in texts), None], dtype=object)
    return Column(pd.Series(labels[codes], index=raw.index))


def _as_numbers(distinct: list[Any], name: str, cells: Cells, options: ReadOptions) -> Column:
    written = [cell for cell in distinct if isinstance(cell, str)]
    shown, ambiguous = decimal_evidence(written[:: max(1, len(written) // 2000)])
    decimal = options.decimal or shown or cells.decimal
    is_angle = geography.is_longitude(name) or geography.is_latitude(name)
    values = [parse_number(cell, decimal, is_angle) if isinstance(cell, str) else cell for cell in distinct]
    column = Column(np.array(values, dtype=float), shown_decimal=shown)
    if ambiguous and not (shown or cells.decimal_is_known):
        message = (
            f"In “{name}”, “{ambiguous}” was read as {parse_number(ambiguous, decimal):.15g}. If "
            "that is wrong, set the decimal mark."
        )
        column.notes.append(Note("decimal_assumed", message, warning=True))
    if percentages := sum("%" in cell for cell in written):
        mixed = percentages < np.isfinite(column.values).sum()
        column.unit = "%"
        message = f"“{name}” is in percent: 12% is read as 12{', though only some cells have the sign' * bool(mixed)}."
        column.notes.append(Note("percent", message, warning=bool(mixed)))
    return column


def _as_dates(texts: list[str], name: str, cells: Cells, options: ReadOptions) -> Column:
    shown, ambiguous = order_evidence(texts)
    usual = "mdy" if cells.decimal == "." and "/" in (ambiguous or "") else "dmy"
    order = options.date_order or shown or usual
    column = Column(parse_dates(texts, order))
    if ambiguous and not (shown or options.date_order):
        first = "day" if order == "dmy" else "month"
        message = (
            f"In “{name}”, dates such as {ambiguous} were read with the {first} first. If "
            "that is wrong, set the date order."
        )
        column.notes.append(Note("date_order_assumed", message, warning=True))
    return column
