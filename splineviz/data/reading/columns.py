"""Settles whether a column holds numbers, dates or text, and says what was assumed."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.errors import Note
from splineviz.data import geography
from splineviz.data.reading.cells import Cells
from splineviz.data.reading.dates import is_date, order_evidence, parse_dates
from splineviz.data.reading.numbers import MISSING, MISSING_TEXT, decimal_evidence, is_number, parse_number
from splineviz.data.reading.options import ReadOptions
from splineviz.data.rows import list_rows

# A column is numeric, or of dates, if at least this share of its filled cells are.
ENOUGH = 0.6
PROBED_CELLS = 200
MISSING_CODES = (
    -99999,
    -9999.99,
    -9999.9,
    -9999,
    -999.99,
    -999.9,
    -999,
    -99.99,
    -99.9,
    -99,
    999,
    999.9,
    9999,
    9999.9,
    99999,
)


@dataclass
class Column:
    values: Any
    notes: list[Note] = field(default_factory=list)
    unit: str = ""
    suspect_code: float | None = None
    shown_decimal: str | None = None


def read_column(raw: pd.Series, name: str, cells: Cells, options: ReadOptions) -> Column:
    column = Column(raw) if raw.dtype.kind in "iuf" else _from_text(raw, name, cells, options)
    if column.values.dtype.kind not in "iuf":
        return column
    if options.missing:
        column.values = column.values.mask(
            column.values.isin([parse_number(code, ".") for code in options.missing])
        )
    _point_out_code(column, name)
    if (
        geography.is_longitude(name)
        and (joined := geography.without_break(column.values.to_numpy(float))) is not None
    ):
        column.values = pd.Series(joined, index=raw.index)
        message = (
            f"“{name}” was rewritten to run from {np.nanmin(joined):g} to "
            f"{np.nanmax(joined):g}, so that neighbours stay together."
        )
        column.notes.append(Note("longitudes_joined", message))
    return column


def _from_text(raw: pd.Series, name: str, cells: Cells, options: ReadOptions) -> Column:
    extra = {code.strip().casefold() for code in options.missing}
    present = raw.dropna()
    probe = [str(cell).strip() for cell in present.iloc[:: max(1, len(present) // PROBED_CELLS)]]
    probe = [cell for cell in probe if cell.casefold() not in MISSING | extra]
    numbers, dates = sum(map(is_number, probe)), sum(map(is_date, probe))
    is_text = max(numbers, dates) < ENOUGH * len(probe)
    if is_text and _is_tidy(present, MISSING_TEXT | extra):
        return Column(raw)
    codes, distinct = pd.factorize(raw)
    texts = [str(cell).strip() for cell in distinct.tolist()]
    if is_text:
        return _as_text(raw, codes, texts, MISSING_TEXT | extra)
    if dates > numbers:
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
    joined = "\n".join(["", *np.asarray(present).tolist(), ""]).casefold()
    spaces = [space for space in " \t\u00a0\u202f" if space in joined]
    edges = [*(f"\n{space}" for space in spaces), *(f"{space}\n" for space in spaces)]
    return not any(
        fault in joined for fault in (*edges, *(f"\n{word}\n" for word in missing if word[:1] in joined))
    )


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


def _point_out_code(column: Column, name: str) -> None:
    """A run of nines at one end of the column, and well away from the rest, probably means "missing"."""
    values: Array = column.values.to_numpy()
    for code in (np.fmin.reduce(values), np.fmax.reduce(values)):
        if code not in MISSING_CODES:
            continue
        rest = values[np.isfinite(values) & (values != code)]
        if rest.size and np.abs(rest - code).min() > (0.1 if code < 0 else 1) * np.ptp(rest):
            message = (
                f"“{name}” is {code:g} in {list_rows(column.values.index[values == code])}, far from its other values. "
                "It is used as a number: if it means “missing”, add it to the missing values."
            )
            column.notes.append(Note("missing_code", message, warning=True))
            column.suspect_code = float(code)
