"""The limit on a basis that is held for every row."""

from engine.core.errors import TooLargeError

MAX_KNOTS, MAX_CELLS = 2000, 60_000_000


def most_knots(rows: int) -> int:
    return min(MAX_KNOTS, MAX_CELLS // rows)


def check_knot_count(knots: int, rows: int) -> None:
    most = most_knots(rows)
    if knots > most:
        raise TooLargeError(
            f"{knots:,} knots are too many for {rows:,} rows. Use {most:,} or fewer, or fewer rows."
        )
