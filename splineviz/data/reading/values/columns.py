"""Settles whether a column holds numbers, dates or text, and says what was assumed."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from engine.core.errors import Note
from splineviz.data import geography
from splineviz.data.reading.cells import Cells
from splineviz.data.reading.options import ReadOptions
from splineviz.data.reading.values.calendar_columns import compact_dates
from splineviz.data.reading.values.codes import are_codes, may_hold_codes
from splineviz.data.reading.values.dates import (
    as_hours,
    date_style,
    is_date,
    order_evidence,
    parse_dates,
    styles_differ,
)
from splineviz.data.reading.values.flags import FLAGGED_GAP, find_flags, has_letters_after_figure
from splineviz.data.reading.values.missing_codes import far_value, lone_word
from splineviz.data.reading.values.numbers import (
    ERROR_CELLS,
    MARK,
    MISSING,
    MISSING_TEXT,
    decimal_evidence,
    is_number,
    parse_number,
)
from splineviz.data.rows import list_rows

# A column is numeric, or of dates, if at least this share of its filled cells are.
ENOUGH = 0.6
PROBED_CELLS = 100
_FIGURE_OR_GAP = re.compile(r"[-+−]?\d[\d.,' ]*|:.*")


@dataclass
class Column:
    values: Any
    notes: list[Note] = field(default_factory=list)
    unit: str = ""
    suspects: list[tuple[str, Note]] = field(
        default_factory=list
    )  # likely codes for "missing", with their notes
    shown_decimal: str | None = None
    decimal: str | None = None  # the mark that it was read with, if that mattered
    date_order: str | None = None  # the order that it was read in, if that mattered
    date_style: str | None = None
    own_name: str = ""  # in the file

    def suspect(self, found: tuple[str, Note] | None) -> None:
        """Records a likely code for "missing", if one was found."""
        if found:
            self.suspects.append(found)
            self.notes.append(found[1])


def read_column(raw: pd.Series, name: str, cells: Cells, options: ReadOptions) -> Column:
    expected = cells.precedent.kind_of(name)
    if expected == "text" or (expected is None and _holds_codes(raw, name, options)):
        return _as_labels(raw, name, options)
    if raw.dtype.kind in "iufM":
        column = Column(raw)
    else:
        probe = _probe(
            raw.dropna() if raw.hasnans else raw, MISSING | ERROR_CELLS | _given_as_missing(options)
        )
        plain, notes = _without_flags(_with_degrees(raw, name, probe), name, probe, options)
        column = _from_text(plain, name, cells, options)
        column.notes += notes
    if column.values.dtype.kind in "iuf":
        _settle_numbers(column, name, options, expected)
    elif column.values.dtype.kind == "O":
        column.suspect(lone_word(column.values, name))
    return column


def _is_angle(name: str) -> bool:
    return geography.is_longitude(name) or geography.is_latitude(name)


def _with_degrees(raw: pd.Series, name: str, probe: list[str]) -> pd.Series:
    """Turns cells such as 49:18:11 into degrees, if the column's name or a cell shows that they are not times."""
    if not any(":" in cell for cell in probe):
        return raw
    if not (_is_angle(name) or any(map(geography.is_surely_colon_angle, probe))):
        return raw
    degrees = raw.map(lambda cell: geography.parse_colon_angle(str(cell))).astype(float)
    if degrees.count() < ENOUGH * raw.count() and not _is_angle(name):
        return raw
    return raw.astype(object).mask(degrees.notna(), degrees)


def _without_flags(
    raw: pd.Series, name: str, probe: list[str], options: ReadOptions
) -> tuple[pd.Series, list[Note]]:
    """Takes the flags off a column of figures, and says so."""
    figures = sum(bool(_FIGURE_OR_GAP.fullmatch(cell)) or has_letters_after_figure(cell) for cell in probe)
    if figures < ENOUGH * len(probe) or may_hold_codes(name) or _is_angle(name):
        return raw, []
    codes, distinct = pd.factorize(raw)
    texts = [str(cell).strip() for cell in distinct.tolist()]
    flags = find_flags(texts, is_statistic=options.transpose or bool(re.match(r"(19|20)\d\d", name)))
    plain = dict.fromkeys(filter(FLAGGED_GAP.fullmatch, texts), ":") | (flags.figures if flags else {})
    if not plain:
        return raw, []
    rewritten = [plain.get(text, cell) for text, cell in zip(texts, distinct.tolist(), strict=True)]
    values = pd.Series(np.array([*rewritten, None], dtype=object)[codes], index=raw.index, dtype=object)
    if not flags:
        return values, []
    flagged = [at for at, text in enumerate(texts) if text in flags.figures]
    message = (
        f"“{name}” has figures with a flag, such as “{texts[flagged[0]][:30]}”, in "
        f"{list_rows(raw.index[np.isin(codes, flagged)])}. The flags were dropped, and the figures are used."
    )
    if flags.is_doubtful:
        message += " If the letters are units or parts of names, give them a column of their own."
    return values, [Note("flags_dropped", message, warning=flags.is_doubtful)]


def _given_as_missing(options: ReadOptions) -> frozenset[str]:
    return frozenset(code.strip().casefold() for code in options.missing)


def _holds_codes(raw: pd.Series, name: str, options: ReadOptions) -> bool:
    if raw.dtype.kind in "iufM" or not may_hold_codes(name):
        return False
    probe = [_label(cell) for cell in raw.head(PROBED_CELLS).dropna()]
    if probe and not any(map(str.isdecimal, probe)):
        return False
    missing = MISSING | ERROR_CELLS | _given_as_missing(options)
    texts = map(_label, raw.dropna().unique().tolist())
    return are_codes(name, (text for text in texts if text.casefold() not in missing))


def _label(cell: Any) -> str:
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell).strip()


def _as_labels(raw: pd.Series, name: str, options: ReadOptions) -> Column:
    codes, distinct = pd.factorize(raw)
    return _as_text(raw, name, codes, [_label(cell) for cell in distinct.tolist()], options)


def _settle_numbers(column: Column, name: str, options: ReadOptions, expected: str | None) -> None:
    """``expected`` is the column's kind in the table that this one goes with."""
    index = column.values.index
    if options.missing:
        codes = [parse_number(code, ".") for code in options.missing]
        # A code such as -99,9 can only have a decimal comma.
        for code, by_point in zip(options.missing, list(codes), strict=True):
            if np.isnan(by_point):
                codes.append(parse_number(code, ","))
        column.values = column.values.mask(column.values.isin(codes))
    dates = compact_dates(column.values.to_numpy(), name, is_expected=expected == "date")
    if dates is not None and expected != "number":
        written, column.values = column.values.dropna().iloc[0], dates.set_axis(index)
        column.notes.append(
            Note("compact_dates", f"“{name}” was read as dates: {written:.0f} is {dates.dropna().iloc[0]}.")
        )
        return
    column.suspect(far_value(column.values, name))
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
    extra = _given_as_missing(options)
    present = raw.dropna() if raw.hasnans else raw
    probe = _probe(present, MISSING | ERROR_CELLS | extra)
    numbers, dates = sum(map(is_number, probe)), sum(map(is_date, probe))
    is_text = max(numbers, dates) < ENOUGH * len(probe)
    if is_text and _is_tidy(present, MISSING_TEXT | ERROR_CELLS | extra):
        return Column(raw)
    codes, distinct = pd.factorize(raw)
    texts = [str(cell).strip() for cell in distinct.tolist()]
    if is_text:
        return _as_text(raw, name, codes, texts, options)
    if dates > numbers and (hours := as_hours(texts)):
        message = f"“{name}” goes beyond 24:00, so it was read as durations, in hours."
        column, kind = Column(np.array(hours), [Note("durations", message)], "h"), "durations"
    elif dates > numbers:
        column, kind = _as_dates(texts, name, cells, options), "dates"
    else:
        column, kind = _as_numbers(distinct.tolist(), name, cells, options), "numbers"
    without_value: list[int] = np.flatnonzero(pd.isna(column.values)).tolist()
    unread = [at for at in without_value if texts[at].casefold() not in MISSING | extra]
    words = [at for at in unread if texts[at].casefold() not in ERROR_CELLS]
    if np.isin(codes, words).sum() > (1 - ENOUGH) * len(present):
        return _as_text(raw, name, codes, texts, options)
    column.values = pd.Series(
        pd.api.extensions.take(np.asarray(column.values), codes, allow_fill=True), index=raw.index
    )
    column.notes += _notes_on_cells(name, kind, texts, unread, lambda which: raw.index[np.isin(codes, which)])
    return column


def _probe(present: pd.Series, says_nothing: frozenset[str]) -> list[str]:
    """Takes cells from throughout the column, other than those that say nothing of its kind."""
    # Cell by cell, since a stepped slice of pyarrow's text copies the whole column first.
    positions = range(0, len(present), max(1, len(present) // PROBED_CELLS))
    cells = (str(present.array[at]).strip() for at in positions)
    return [cell for cell in cells if cell.casefold() not in says_nothing]


def _notes_on_cells(
    name: str, kind: str, texts: list[str], unread: list[int], rows_of: Callable[[list[int]], Any]
) -> list[Note]:
    """Notes the figures that carry a mark, and the cells that could not be read.

    ``texts`` are the column's distinct cells, and ``rows_of`` gives the rows that hold those at some positions.
    """
    notes = []
    marked = [at for at, text in enumerate(texts) if not text[-1:].isdigit() and MARK.search(text)]
    if marked and marked[0] not in unread:
        message = (
            f"“{name}” has figures with a mark, such as “{texts[marked[0]][:30]}”, in {list_rows(rows_of(marked))}. "
            "They are used without it."
        )
        notes.append(Note("marked_values", message))
    if unread:
        message = (
            f"“{name}” has cells that are not {kind}, such as “{texts[unread[0]][:30]}”, in "
            f"{list_rows(rows_of(unread))}. They count as missing."
        )
        notes.append(Note("bad_cells", message, warning=True))
    return notes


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


def _as_text(raw: pd.Series, name: str, codes: Any, texts: list[str], options: ReadOptions) -> Column:
    missing = MISSING_TEXT | ERROR_CELLS | _given_as_missing(options)
    labels = np.array([*(None if text.casefold() in missing else text for text in texts), None], dtype=object)
    column = Column(pd.Series(labels[codes], index=raw.index))
    if errors := [at for at, text in enumerate(texts) if text.casefold() in ERROR_CELLS]:
        message = (
            f"“{name}” has a spreadsheet's errors, such as “{texts[errors[0]]}”, in "
            f"{list_rows(raw.index[np.isin(codes, errors)])}. They count as missing."
        )
        column.notes.append(Note("bad_cells", message, warning=True))
    return column


def _as_numbers(distinct: list[Any], name: str, cells: Cells, options: ReadOptions) -> Column:
    written = [cell for cell in distinct if isinstance(cell, str)]
    shown, ambiguous = decimal_evidence(written[:: max(1, len(written) // 2000)])
    inherited = None if cells.decimal_is_known else cells.precedent.habits.decimal
    decimal = options.decimal or shown or inherited or cells.decimal
    is_angle = _is_angle(name)
    values = [parse_number(cell, decimal, is_angle) if isinstance(cell, str) else cell for cell in distinct]
    column = Column(np.array(values, dtype=float), shown_decimal=shown)
    if shown or ambiguous:
        column.decimal = decimal
    # The first table settles that its own mark is a decimal one, but not that the other marks thousands.
    if ambiguous and not (shown or cells.decimal_is_known or (inherited and inherited in ambiguous)):
        message = f"In “{name}”, “{ambiguous}” was read as {parse_number(ambiguous, decimal):.15g}. If that is wrong, "
        if inherited:
            message += f"write it with the decimal mark of {cells.precedent.title}."
        else:
            message += "set the decimal mark."
        column.notes.append(Note("decimal_assumed", message, warning=True))
    if percentages := sum("%" in cell for cell in written):
        mixed = percentages < np.isfinite(column.values).sum()
        column.unit = "%"
        caveat = ", though only some cells have the sign" if mixed else ""
        message = f"“{name}” is in percent: 12% is read as 12{caveat}."
        column.notes.append(Note("percent", message, warning=bool(mixed)))
    return column


def _as_dates(texts: list[str], name: str, cells: Cells, options: ReadOptions) -> Column:
    shown, ambiguous = order_evidence(texts)
    usual = "mdy" if cells.decimal == "." and "/" in (ambiguous or "") else "dmy"
    inherited = cells.precedent.habits.date_order
    order = options.date_order or shown or inherited or usual
    column = Column(parse_dates(texts, order))
    if shown or ambiguous:
        column.date_order, column.date_style = order, date_style(texts)
    first = "day" if order == "dmy" else "month"
    if ambiguous and not (shown or options.date_order or inherited):
        message = (
            f"In “{name}”, dates such as {ambiguous} were read with the {first} first. If "
            "that is wrong, set the date order."
        )
        column.notes.append(Note("date_order_assumed", message, warning=True))
    elif ambiguous and inherited not in (None, order):
        message = (
            f"In “{name}”, some dates can only have the {first} first, so all were read that way, "
            f"unlike those of {cells.precedent.title}."
        )
        column.notes.append(Note("date_order_differs", message, warning=True))
    elif ambiguous and not (shown or options.date_order) and _is_written_otherwise(column, cells):
        message = (
            f"In “{name}”, dates such as {ambiguous} were read with the {first} first, like those of "
            f"{cells.precedent.title}, though they are written differently. If that is wrong, write them as 2024-03-25."
        )
        column.notes.append(Note("date_order_assumed", message, warning=True))
    return column


def _is_written_otherwise(column: Column, cells: Cells) -> bool:
    usual = cells.precedent.habits.date_style
    return bool(usual and column.date_style and styles_differ(usual, column.date_style))
