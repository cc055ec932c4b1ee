"""The limits on a file's size."""

from engine.core.errors import InputError

MAX_BYTES, MAX_ROWS, MAX_COLUMNS, MAX_CELLS = 200_000_000, 5_000_000, 5000, 100_000_000


def check_size(name: str, size: int, unpacked: bool = False) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{name} {'unpacks to' if unpacked else 'is'} {size / 1e6:,.0f} MB, and the limit is "
            f"{MAX_BYTES // 10**6} MB. Keep only the rows and columns you need."
        )


def check_shape(name: str, rows: int, columns: int) -> None:
    for count, limit, what in (
        (rows - 1, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(
                f"{name} has more than {limit:,} {what}, which is the limit. Keep only those you need."
            )
