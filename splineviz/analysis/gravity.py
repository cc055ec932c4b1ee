"""The order in which notes deserve attention."""

from collections.abc import Iterable

from engine.core.errors import Note

GRAVEST_FIRST = (
    # The data may not be what the user meant.
    *("missing_code", "decimal_assumed", "date_order_assumed", "summary_row", "cut_off", "encoding_guessed"),
    *("no_header", "header_assumed", "stacked_blocks", "unsaved_formulas"),
    *(
        "raster_unused",
        "raster_mismatch",
        "duplicate_rows",
        "spread_suits_log",
        "spread_suits_sqrt",
        "outliers",
    ),
    # The fit may mean little.
    *(
        "unused_height",
        "nearly_collinear",
        "unequal_ranges",
        "unequal_scales",
        "many_predictors",
        "overdispersion",
        "uneven_sites",
    ),
    *("near_interpolation", "lower_limit"),
)
# These only say what was left out.
MILDEST_LAST = ("bad_cells", "misshapen_rows", "rows_left_out")


def gravest_first(notes: Iterable[Note]) -> list[Note]:
    """Warnings, then remarks. A warning that neither list names goes between the two."""
    order = (*GRAVEST_FIRST, None, *MILDEST_LAST)
    return sorted(
        notes, key=lambda note: (not note.warning, order.index(note.code if note.code in order else None))
    )
