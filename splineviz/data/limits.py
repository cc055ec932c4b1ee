"""The limits on a file's size."""

from engine.core.errors import InputError

MAX_BYTES, MAX_ROWS, MAX_COLUMNS, MAX_CELLS = 200_000_000, 5_000_000, 5000, 100_000_000
# What splineviz writes has every digit of every number, so it outgrows the file that it was made from.
MAX_WRITTEN_BYTES = 1_000_000_000
# A saved analysis is read as it is unpacked. This leaves 30 bytes for each cell of the largest table.
MAX_UNPACKED_ANALYSIS_BYTES = 30 * MAX_CELLS


def check_size(name: str, size: int, limit: int = MAX_BYTES, unpacked: bool = False) -> None:
    if size > limit:
        raise InputError(
            f"{name} {'unpacks to' if unpacked else 'is'} {size / 1e6:,.0f} MB, and the limit is "
            f"{limit // 10**6:,} MB. Keep only the rows and columns you need."
        )


def unpacks_past(name: str, limit: int) -> InputError:
    return InputError(
        f"{name} unpacks to more than {limit // 10**6:,} MB, which is the limit. Keep only the rows "
        "and columns you need."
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
