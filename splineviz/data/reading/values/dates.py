"""Dates and times as people write them."""

import re
from collections.abc import Sequence

import pandas as pd

_TIME = r"\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.?m\.?)?(?: ?(?:z|utc|gmt|[+-]\d\d(?::?\d\d)?))?"
_THEN_TIME = rf"(?:(?:t|,? +)({_TIME}))?"
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})(?:([-/.])(\d\d?)\2(\d\d?)|[-/](\d\d)){_THEN_TIME}", re.IGNORECASE)
_YEAR_LAST = re.compile(rf"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{{4}}|\d\d){_THEN_TIME}", re.IGNORECASE)
_NAMED = re.compile(
    rf"(?:[a-z]+,? )?(?:\d\d?(?:st|nd|rd|th|\.)?[ /-]?{_MONTH},?[ /-]?(?:\d{{4}}|\d\d)"
    rf"|{_MONTH}[ -](?:\d\d?(?:st|nd|rd|th)?,? )?\d{{4}}){_THEN_TIME}",
    re.IGNORECASE,
)
_COMPACT = re.compile(
    r"((?:1[7-9]|2[01])\d\d)(\d\d)(\d\d)[t :_](\d\d)(?::?(\d\d))?(?::?(\d\d))?z?", re.IGNORECASE
)
_DURATION = re.compile(r"(-?)(\d{1,5}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_SHORT_YEAR = re.compile(rf"({_MONTH},?[ /-]?)(\d\d)(?=$|t|,? +\d\d?:)", re.IGNORECASE)
_MIDNIGHT = re.compile(r"(?<![\d:+-])24(?=:00(?::00(?:[.,]0+)?)?(?![:.,\d]))")
_CLOCK = re.compile(_TIME, re.IGNORECASE)
# Two-digit years below this are taken as 20xx, as Excel does.
CENTURY_TURN = 30


def is_date(cell: str) -> bool:
    return any(
        pattern.fullmatch(cell) for pattern in (_YEAR_FIRST, _YEAR_LAST, _NAMED, _CLOCK, _COMPACT, _DURATION)
    )


def as_hours(cells: Sequence[str]) -> list[float] | None:
    """The cells as durations, if some are such as 25:30, which no clock shows."""
    hours = [_hours(_DURATION.fullmatch(cell)) for cell in cells]
    beyond = sum(each > 24 or each < 0 for each in hours)
    return hours if beyond else None


def order_evidence(cells: Sequence[str]) -> tuple[str | None, str | None]:
    """Returns "dmy" or "mdy" if the cells show it, and a cell such as 01/02/2024 that reads either way."""
    lead, ambiguous = 0, None
    for match in filter(None, map(_YEAR_LAST.fullmatch, cells)):
        first, second = int(match[1]), int(match[3])
        lead += (first > 12) - (second > 12)
        ambiguous = ambiguous or (match[0] if first != second else None)
    if lead == 0:
        return None, ambiguous
    return "dmy" if lead > 0 else "mdy", ambiguous


def date_style(cells: Sequence[str]) -> str | None:
    """How the day and the month are written: 00/00 as in 01/02/2024, 0.0 as in 1.2.2024, or _/_ if neither shows."""
    style = None
    for match in filter(None, map(_YEAR_LAST.fullmatch, cells)):
        parts = match[1], match[3]
        if any(len(part) == 1 for part in parts):
            return f"0{match[2]}0"
        if any(part.startswith("0") for part in parts):
            return f"00{match[2]}00"
        style = f"_{match[2]}_"
    return style


def styles_differ(first: str, second: str) -> bool:
    """Whether two results of ``date_style`` show that the dates came from different programs."""
    if "_" in first + second:
        return first.strip("0_") != second.strip("0_")
    return first != second


def parse_dates(cells: Sequence[str], order: str) -> pd.DatetimeIndex:
    """Reads dates, with NaT where a cell is none. Times with a zone become UTC, and a bare time falls on 1970-01-01."""
    written = [_standard(cell, order) for cell in cells]
    ends_day = [bool(text and "24:00" in text and _MIDNIGHT.search(text)) for text in written]
    texts = pd.Series(
        [
            _MIDNIGHT.sub("00", text) if text and ends else text
            for text, ends in zip(written, ends_day, strict=True)
        ],
        dtype=object,
    )
    dates = pd.to_datetime(texts, format="ISO8601", errors="coerce", utc=True).dt.as_unit("us").copy()
    # Only month names and a.m. or p.m. go on to the lenient parser, which would swap an impossible day and month.
    rest = dates.isna() & texts.str.contains("[A-Za-z]", na=False)
    dates[rest] = pd.to_datetime(texts[rest], format="mixed", errors="coerce", utc=True).dt.as_unit("us")
    dates[ends_day] += pd.Timedelta(days=1).as_unit("us")
    return pd.DatetimeIndex(dates).tz_localize(None)


def _standard(cell: str, order: str) -> str | None:
    if match := _YEAR_FIRST.fullmatch(cell):
        year, month, day, time = int(match[1]), match[3] or match[5], match[4] or "1", match[6]
    elif match := _YEAR_LAST.fullmatch(cell):
        day, month = (match[1], match[3]) if order == "dmy" else (match[3], match[1])
        year, time = _full_year(match[4]), match[5]
    elif match := _COMPACT.fullmatch(cell):
        year, month, day, time = (
            int(match[1]),
            match[2],
            match[3],
            ":".join(each or "00" for each in match.groups()[3:]),
        )
    elif _CLOCK.fullmatch(cell):
        year, month, day, time = 1970, "1", "1", cell
    else:
        is_named = _NAMED.fullmatch(cell)
        return _SHORT_YEAR.sub(lambda match: f"{match[1]}{_full_year(match[2])}", cell) if is_named else None
    return (
        f"{year:04}-{month:0>2}-{day:0>2} {(time or '00:00').replace(',', '.')}" if int(month) <= 12 else None
    )


def _full_year(digits: str) -> int:
    year = int(digits)
    if len(digits) == 4:
        return year
    return year + (2000 if year < CENTURY_TURN else 1900)


def _hours(match: re.Match[str] | None) -> float:
    if match is None:
        return float("nan")
    return (int(match[2]) + int(match[3]) / 60 + float(match[4] or 0) / 3600) * (-1 if match[1] else 1)
