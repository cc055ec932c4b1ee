"""Dates that are written as numbers: 20211001, or a year, a month and a day in separate columns."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from engine.core.arrays import Array

FIRST_YEAR, LAST_YEAR = 1700, 2200
# In a series, this share of the steps go the same way. The rest allows for one station after another.
STEADY_SHARE = 0.8
PARTS = {
    "year": r"year|yr|yy(yy)?|jahr|année|año",
    "month": r"month|mon?|mm|mnth|monat|mois|mes",
    "day": r"day|dy|dd|tag|jour|día",
    "hour": r"hour|hr|hh",
    "minute": r"minute|min|mn|mm",
    "second": r"second|sec|ss",
}
_CODE = re.compile(
    r"(.*[\W_])?(id|no|nr|code|number|serial|key|[xy])|.*(easting|northing|sample|account).*", re.IGNORECASE
)
_DATE_NAME = re.compile(r".*(date|datum|time|day|yyyy).*", re.IGNORECASE)


def compact_dates(values: Array, name: str, is_expected: bool = False) -> pd.Series | None:
    """The dates, if every value is one such as 20211001 or 2021100106, and they are expected or read as a series."""
    least = np.fmin.reduce(values)
    if not 10**7 <= least < 10**14 or len(str(int(least))) % 2 or _CODE.fullmatch(name):
        return None
    pairs, present = len(str(int(least))) // 2 - 2, values[~np.isnan(values)]
    parts = [values // 100.0**pairs, *(values // 100.0**place % 100 for place in range(pairs - 1, -1, -1))]
    if not np.isfinite(present).all() or np.any(present % 1) or least < FIRST_YEAR * 100**pairs:
        return None
    dates = dates_of(parts)
    if dates.count() < len(present) or np.nanmax(parts[0]) > LAST_YEAR:
        return None
    steps = np.sign(np.diff(present))
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    is_series = rises + falls > 1 and max(rises, falls) >= STEADY_SHARE * (rises + falls)
    return dates if is_expected or is_series or _DATE_NAME.fullmatch(name) else None


def date_parts(columns: Mapping[str, pd.Series]) -> tuple[str, ...]:
    """The columns that seem to be a year, a month and so on; none unless there are the first two."""
    found: list[str] = []
    for pattern in PARTS.values():
        named = (name for name in columns if name not in found and re.fullmatch(pattern, name, re.IGNORECASE))
        if (name := next(named, None)) is None or columns[name].dtype.kind not in "iuf":
            break
        found.append(name)
    # A last column such as "hr" may be a measurement, and then makes no date.
    while len(found) > 1:
        if dates_of([columns[name].head(100).to_numpy(float) for name in found]).count():
            return tuple(found)
        found.pop()
    return ()


def dates_of(parts: Sequence[Array]) -> pd.Series:
    """Makes dates of their parts, with NaT where they make none.

    Two-digit years run from 1930, and hour 24 ends its day.
    """
    absent = [np.array(value) for value in (1.0, 0.0, 0.0, 0.0)]
    year, month, day, hour, minute, second = list(parts) + absent[len(parts) - 2 :]
    year = np.where(year < 100, year + np.where(year < 30, 2000, 1900), year)
    with np.errstate(invalid="ignore"):
        seconds = 3600 * hour + 60 * minute + second + 0 * year
        is_valid = (year % 1 == 0) & (year >= 1000) & (year <= 9999) & np.isin(month, range(1, 13))
        is_valid &= (
            np.isin(day, range(1, 32)) & (seconds >= 0) & (seconds <= 86_400) & (minute < 60) & (second < 60)
        )
        months = np.where(is_valid, 12 * (year - 1970) + month - 1, 0).astype(int).astype("datetime64[M]")
        days = months.astype("datetime64[D]") + np.where(is_valid, day - 1, 0).astype(int)
        clock = np.where(is_valid, 1e6 * seconds, 0).round().astype(np.int64).astype("timedelta64[us]")
    return pd.Series(days + clock).where(is_valid & (days.astype("datetime64[M]") == months))
