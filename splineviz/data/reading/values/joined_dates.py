"""One date from several columns: a year, a month and so on, or a day and its time."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from engine.core.errors import InputError
from splineviz.data.reading.values.calendar_columns import PARTS, STEADY_SHARE, date_parts, dates_of

# The reader puts a time that has no date on this day.
EPOCH = pd.Timestamp("1970-01-01")
LOOKED_AT = 2000
_ORDER = f"in this order: {', '.join(PARTS)}; or a date and then its time"
_TIME_NAME = re.compile(
    r"(.*[\W_])?(time|hour|hr|hh(:?mm)?(:?ss)?|utc|gmt|clock|(uhr)?zeit|heure|hora|ora|tijd)([\W_].*)?|column \d+",
    re.IGNORECASE,
)
_WRITTEN_TIME = r"^(\d\d?)[.:h](\d\d)(?:[.:](\d\d))?$"
_MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTHS = {name: number for number, name in enumerate(_MONTH_NAMES, start=1)}


def joined_date(columns: Mapping[str, pd.Series], names: Sequence[str]) -> pd.Series:
    """Joins the named columns into dates, with NaT in the rows where they make none."""
    if not 2 <= len(names) <= len(PARTS):
        raise InputError(f"To join a date, name 2 to 6 columns {_ORDER}.")
    first = columns[names[0]]
    if first.dtype.kind == "M" and not _is_clock(first):
        dates = first.dt.normalize() + _time_of_day(columns, names[1:])
    else:
        dates = dates_of([_numbers(columns, name).to_numpy(float) for name in names]).set_axis(first.index)
    if not dates.count():
        raise InputError(f"{', '.join(names)} make no date. Name them {_ORDER}.")
    return dates


def joinable_columns(columns: Mapping[str, pd.Series]) -> tuple[str, ...]:
    """Returns the columns that seem to be the parts of one date, if there are any."""
    return _day_and_time(columns) or date_parts(columns)


def _day_and_time(columns: Mapping[str, pd.Series]) -> tuple[str, ...]:
    """Finds a column of whole days, and one that is named and written as their times."""
    dated = (name for name, column in columns.items() if column.dtype.kind == "M" and not _is_clock(column))
    day = next(dated, None)
    if day is None:
        return ()
    days = columns[day].head(LOOKED_AT)
    if (days.dropna() != days.dropna().dt.normalize()).any():
        return ()
    for name, column in columns.items():
        if name == day or not _TIME_NAME.fullmatch(name):
            continue
        times = column.head(LOOKED_AT)
        if _is_clock(times) or _runs_as_a_clock(days, times, name):
            return day, name
    return ()


def _is_clock(column: pd.Series) -> bool:
    if column.dtype.kind != "M":
        return False
    times = column.head(LOOKED_AT).dropna()
    # A time zone, or 24:00, can move a time into the day before or after.
    return len(times) > 0 and bool(
        times.between(EPOCH - pd.Timedelta(days=1), EPOCH + pd.Timedelta(days=2)).all()
    )


def _runs_as_a_clock(days: pd.Series, times: pd.Series, name: str) -> bool:
    """Figures named "time" may be a measurement, so they must put the rows of each day in order."""
    if times.dtype.kind == "M" or name.startswith("column "):
        return False
    if times.dtype.kind in "iuf" and (times.dropna() % 1).any():
        return False
    seconds = _seconds(times)
    steps = seconds.diff()[days.diff() == pd.Timedelta(0)].dropna()
    steps = steps[steps != 0]
    is_steady = len(steps) > 1 and max((steps > 0).mean(), (steps < 0).mean()) >= STEADY_SHARE
    return bool(is_steady and seconds.count() >= STEADY_SHARE * times.count())


def _time_of_day(columns: Mapping[str, pd.Series], names: Sequence[str]) -> pd.Series:
    """Reads one column of times, or an hour and then a minute and a second."""
    first = columns[names[0]]
    if len(names) > 3:
        raise InputError("After a date, name its time; or its hour, minute and second.")
    if len(names) > 1:
        seconds = _seconds_of(*(_numbers(columns, name) for name in names))
    elif first.dtype.kind == "M":
        return _times_in(first, names[0])
    else:
        seconds = _seconds(first)
    return pd.to_timedelta(seconds.round(6), unit="s").dt.as_unit("us")


def _times_in(column: pd.Series, name: str) -> pd.Series:
    if _is_clock(column):
        return column - EPOCH
    times = column - column.dt.normalize()
    if not (times > pd.Timedelta(0)).any():
        raise InputError(f"“{name}” was read as days, with no times. Name a column of times such as 13:30.")
    return times


def _seconds(times: pd.Series) -> pd.Series:
    """Reads times of day that are hours, figures such as 1330 or 133000, or text such as 13.30.00."""
    if times.dtype.kind not in "iuf":
        parts = times.astype(str).str.extract(_WRITTEN_TIME).astype(float)
        return _seconds_of(parts[0], parts[1], parts[2].fillna(0))
    # A code for a missing time must not decide how the others are written.
    usual = times.quantile(0.9)
    if usual > 2400:
        return _seconds_of(times // 10_000, times // 100 % 100, times % 100)
    return _seconds_of(times // 100, times % 100) if usual >= 100 else _seconds_of(times)


def _seconds_of(hour: pd.Series, minute: pd.Series | int = 0, second: pd.Series | int = 0) -> pd.Series:
    seconds = 3600 * hour.astype(float) + 60.0 * minute + second
    return seconds.where(seconds.between(0, 86_400) & (np.maximum(minute, second) < 60))


def _numbers(columns: Mapping[str, pd.Series], name: str) -> pd.Series:
    """Returns a part's numbers. Months may be given by their English names."""
    column = columns[name]
    if column.dtype.kind in "iuf":
        return column
    months = column.astype(str).str[:3].str.casefold().map(_MONTHS).astype(float)
    if not months.count():
        raise InputError(
            f"“{name}” does not hold numbers, so it cannot be that part of a date. Name them {_ORDER}."
        )
    return months
