"""Every kind of note, gravest first, with its remedy. The manual's list of notes is made from this table."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from engine.core.errors import Note, warnings_first
from splineviz.analysis.notes import noise_remedies, remedies
from splineviz.analysis.notes.remedies import NotedFit, Remedy

WARNING, REMARK, EITHER = "warning", "remark", "either"


@dataclass(frozen=True)
class NoteKind:
    code: str
    gravity: str
    when: str
    remedy: Callable[[NotedFit], Remedy | None] | None = None
    other_remedy: Callable[[NotedFit], Remedy | None] | None = None  # a second button, beside the first


KINDS = (
    # The data may not be what the user meant.
    NoteKind(
        "missing_code",
        WARNING,
        "A value such as −9999, or a word among numbers, may mean that the value is missing",
    ),
    NoteKind("decimal_assumed", WARNING, "A number such as 1,234 could be read in two ways"),
    NoteKind("date_order_assumed", WARNING, "A date such as 01/02/2024 could be read in two ways"),
    NoteKind(
        "date_order_differs", WARNING, "A second file has its day and month in the other order from the table"
    ),
    NoteKind("lone_column", WARNING, "A file was read as one column, though it may have two"),
    NoteKind("summary_row", WARNING, "The last row looks like a total or a mean"),
    NoteKind("cut_off", WARNING, "The file's last row is incomplete, and is left out"),
    NoteKind(
        "encoding_guessed",
        EITHER,
        "The file is not UTF-8. It is a warning unless the text was read as Western",
    ),
    NoteKind(
        "no_header",
        EITHER,
        "No column names were found. It is a warning if lines were passed over above the data",
    ),
    NoteKind(
        "header_assumed",
        WARNING,
        "Another row could have been the header, or the names do not match the columns",
    ),
    NoteKind(
        "several_tables",
        EITHER,
        "The file holds [other tables](files.md#several-tables). It is a warning if one is over half as long",
    ),
    NoteKind(
        "flags_dropped",
        EITHER,
        "Figures such as `112 b` are used without their flags. It is a warning if the letters could be units or names",
    ),
    NoteKind("stray_bytes", EITHER, "A NUL character was dropped. It is a warning if it touched a figure"),
    NoteKind("stacked_blocks", WARNING, "The file holds several blocks of data, which a fit pools"),
    NoteKind("unsaved_formulas", WARNING, "A workbook has formulas whose values were never stored"),
    NoteKind("raster_unused", WARNING, "A [raster](maps.md) no longer suits the columns in use"),
    NoteKind(
        "boundary_unused", WARNING, "A [boundary](maps.md#your-own-region) no longer suits the columns in use"
    ),
    NoteKind(
        "raster_mismatch",
        WARNING,
        "A raster hardly follows its column at the stations, or is of another size",
    ),
    NoteKind(
        "wrapped_response",
        WARNING,
        "The response is [an angle or a time of day](rows.md#angles-and-times-of-day) that wraps round",
        remedies.unwrap_the_response,
    ),
    NoteKind("duplicate_rows", WARNING, "Many rows are exact copies of others", remedies.keep_one_of_each),
    NoteKind(
        "seasonal",
        EITHER,
        "A curve has a [cycle](noise.md#how-the-noise-is-noticed). It is a remark if there is no trend, and the "
        "curve follows the cycle well",
        noise_remedies.add_the_season,
    ),
    NoteKind(
        "repeated_subjects",
        WARNING,
        "Rows with the same label, or at the same site, share an error",
        noise_remedies.give_subjects_offsets,
    ),
    NoteKind(
        "correlated_noise",
        WARNING,
        "Neighbouring rows of a curve stray from it together",
        noise_remedies.allow_for_the_noise,
    ),
    NoteKind(
        "spread_suits_log",
        EITHER,
        "The scatter grows in proportion to the level, or has a long upper tail. It is a warning if that misleads "
        "the band, or passes for outliers",
        remedies.rescale_the_response,
    ),
    NoteKind(
        "spread_suits_sqrt",
        EITHER,
        "The scatter grows as the square root of the level. It is a warning if that misleads the band",
        remedies.rescale_the_response,
    ),
    NoteKind(
        "outliers",
        EITHER,
        "[Some rows](models.md#outliers-and-copies) are far from what the others predict. It is a remark if the "
        "button of `correlated_noise` mends them too",
        noise_remedies.down_weight_outliers,
        other_remedy=noise_remedies.leave_named_rows_out,
    ),
    NoteKind(
        "changing_noise",
        EITHER,
        "The noise's spread changes with the place or the level. It is a remark if the button of `outliers` mends "
        "it too, or the errors are correlated",
        noise_remedies.allow_for_the_noise,
    ),
    NoteKind("series_not_fitted", WARNING, "Some of [many series](series.md) could not be fitted"),
    NoteKind(
        "numeric_labels",
        EITHER,
        "A column of a few whole numbers gets one slope. It is a warning if its name says that they are groups",
        remedies.take_as_categories,
    ),
    # The fit may mean little.
    NoteKind(
        "unused_height",
        WARNING,
        "A surface interpolates, and the table has a column of elevations that is not in the model",
        remedies.add_the_covariate,
    ),
    NoteKind(
        "nearly_collinear",
        WARNING,
        "The sites' thinnest direction is under 0.001 of their widest, with axes scaled by range",
    ),
    NoteKind(
        "unequal_ranges",
        WARNING,
        "One unscaled predictor spans over ten times as much as another",
        remedies.scale_by_range,
    ),
    NoteKind(
        "unequal_scales",
        WARNING,
        "An unscaled ridge column spans under 1e-12 of the widest",
        remedies.scale_by_sd,
    ),
    NoteKind(
        "many_predictors",
        WARNING,
        "For classes or counts, the unpenalised polynomial alone has too many terms for the data",
        remedies.fit_additive_form,
    ),
    NoteKind(
        "overdispersion",
        WARNING,
        "Counts [vary far more](families.md#overdispersion) than their family allows, or a "
        "quasipoisson fit's variance grows faster than its mean",
        remedies.use_wider_family,
    ),
    NoteKind(
        "uneven_sites",
        EITHER,
        "A predictor's values crowd at its low end, and a log scale would spread them out. It is a warning "
        "unless they are a dilution series of under two decades",
        remedies.log_the_predictor,
    ),
    NoteKind(
        "near_interpolation",
        WARNING,
        "edf > 0.9 n, so σ̂ and the standard errors are unreliable",
        remedies.use_gml_if_smoother,
    ),
    NoteKind(
        "lower_limit",
        EITHER,
        "The criterion chose λ → 0, or stopped where rounding error or a limit of splineviz ends the search; "
        "the message says which. A choice of λ → 0 is a remark if edf is under n/2, or if `near_interpolation` warns",
        remedies.use_gml_if_smoother,
    ),
    NoteKind(
        "clustered_sites",
        EITHER,
        "A map's stations are [in clusters](maps.md#clustered-stations). It is a warning if the map's error is over "
        "twice that beside a station",
    ),
    # The choice of λ, or the computation, is in doubt.
    NoteKind("truth_unused", REMARK, "The scale cannot take all of the truth column, which is then ignored"),
    NoteKind(
        "shape_on_scale",
        REMARK,
        "A convex or concave shape holds on the smoothing scale, and perhaps not in the table's units",
    ),
    NoteKind("percent", EITHER, "A column is in percent. It is a warning if only some cells have the sign"),
    NoteKind(
        "upper_limit", REMARK, "The criterion chose λ → ∞: the data ask for no more than a line or a plane"
    ),
    NoteKind(
        "no_corner", REMARK, "The [L-curve](views.md#the-l-curve) has no corner, so GCV chose λ instead"
    ),
    NoteKind(
        "weak_corner",
        WARNING,
        "The L-curve's sharpest bend turns by under 15°, or another is at least 0.7 times as sharp",
    ),
    NoteKind(
        "criteria_disagree",
        EITHER,
        "GCV and GML choose edfs that differ by a factor of two or more, and by at least 4. On over 6,000 "
        "rows, V must differ by 2% as well. It is a warning if the chosen edf is three times GML's and 10 more",
        remedies.use_other_criterion,
    ),
    NoteKind(
        "truncation",
        EITHER,
        "The [truncation diagnostic](models.md#truncation) is 0.999 or less. It is a warning at 0.9 "
        "or less. Counts and 0/1 data have [their own limit](families.md#limits)",
        remedies.stop_truncating,
    ),
    NoteKind(
        "few_knots",
        WARNING,
        "edf is over half the knots, or the residuals show a pattern finer than the knots",
        remedies.use_more_knots,
    ),
    NoteKind(
        "few_frequencies", WARNING, "A deconvolution uses over half of the frequencies that it is allowed"
    ),
    NoteKind(
        "grid_cap",
        WARNING,
        "The fit was still changing on the finest grid tried, or the grid is too coarse for a pattern in the "
        "residuals or for this λ",
        remedies.refine_the_grid,
    ),
    NoteKind(
        "solver_limit",
        WARNING,
        "The iteration, rounding error or MINGCV stopped short; or on a small sample the exact spline's least"
        " V differs",
        remedies.use_multigrid_solver,
    ),
    NoteKind("extrapolated", WARNING, "λ is below the least that was solved"),
    NoteKind(
        "iteration_limit",
        WARNING,
        "A search for a likelihood's maximum, or for several smoothing parameters, did not settle",
    ),
    NoteKind(
        "correlation_limit",
        WARNING,
        "The correlation stopped at 0.9999, or at 0 though neighbouring errors are opposed",
    ),
    NoteKind("gaps", WARNING, "Skipped or unequal times bias the covariance"),
    NoteKind("unsettled", WARNING, "The covariance model's variances were still changing"),
    NoteKind(
        "raster_scale",
        WARNING,
        "Some of a raster's cells have values that the column's log scale cannot take",
    ),
    # These say what was left out.
    NoteKind("bad_cells", WARNING, "Some cells could not be read, and count as missing"),
    NoteKind("misshapen_rows", WARNING, "Some rows have the wrong number of cells, and are left out"),
    NoteKind(
        "rows_left_out",
        EITHER,
        "Some rows have a missing value, a weight of zero, or a value that their scale cannot take. It is a "
        "warning in the last case, or if most rows are lost",
    ),
    # These say how the table was read and prepared.
    NoteKind(
        "pooled_series",
        REMARK,
        "The values of another column each have rows at much the same sites, and so may be [series](series.md)",
        remedies.fit_each_series,
        remedies.fit_each_larger_group,
    ),
    NoteKind("baseline", REMARK, "It names the value of a text covariate from which the others differ"),
    NoteKind("response_scale", REMARK, "It says what is on the response's [scale](rows.md)"),
    NoteKind("predictor_scale", REMARK, "It says which predictors are on a log scale"),
    NoteKind("dates", REMARK, "Dates count in days"),
    NoteKind("degrees", REMARK, "Distance is measured in degrees, of which those east are shorter"),
    NoteKind("projected", REMARK, "Longitude and latitude were projected to km"),
    NoteKind("filtered", REMARK, "It says which rows the filter keeps"),
    NoteKind("sheet_assumed", REMARK, "It names the sheet that was read, of several"),
    NoteKind(
        "runs_across",
        REMARK,
        "The columns are a series, so the table can be [transposed](files.md#tables-that-run-across)",
    ),
    NoteKind("passed_over", REMARK, "Some lines or columns were not data"),
    NoteKind("date_parts", REMARK, "Some columns can be joined into a date"),
    NoteKind("edited", REMARK, "The data have the user's edits"),
    NoteKind("marked_values", REMARK, "Some figures carry a mark or a remark, and are used"),
    NoteKind("value_labels", REMARK, "Coded columns of a Stata or SPSS file were read as their labels"),
    NoteKind("compact_dates", REMARK, "Numbers such as 20240215 were read as dates"),
    NoteKind("durations", REMARK, "Times beyond 24:00 were read as hours"),
    NoteKind("longitudes_joined", REMARK, "Longitudes that straddle 180° were rewritten to stay together"),
    # These describe the fit.
    NoteKind("other_minima", REMARK, "The criterion has higher local minima"),
    NoteKind("replicates", REMARK, "There are fewer sites than rows"),
    NoteKind("constant_column", REMARK, "A ridge column is constant, and gets no slope"),
    NoteKind(
        "overshoot",
        EITHER,
        "It gives the active [constraints](constrained.md) and the worst violation left. It is a warning "
        "above 0.005",
    ),
    NoteKind(
        "added_constraints",
        REMARK,
        "The constraints added at this λ would change V by over 1%; both values are given",
    ),
    NoteKind("order_raised", REMARK, "The order was raised to carry a shape"),
    NoteKind("unconstrained", REMARK, "The fit is a constrained model's ordinary spline"),
    NoteKind("grid", REMARK, "It names the [multigrid](multigrid.md) spline's grid"),
    NoteKind("random_trace", REMARK, "edf is a random estimate"),
    NoteKind("coarse_leverage", REMARK, "Leverages and standard errors are from a coarser grid"),
    NoteKind("mingcv", REMARK, "The fit is MINGCV's last iterate"),
    NoteKind("place_searched", REMARK, "A break's place was found from the data"),
    NoteKind(
        "down_weighted", REMARK, "It counts the [outliers](noise.md) that keep under half of their weight"
    ),
    NoteKind("noise_spread", REMARK, "It says how the noise's sd changes, and between what values"),
    NoteKind("subjects", REMARK, "It gives the sd of the subjects' offsets"),
    NoteKind("knots_for_subjects", REMARK, "A long curve with subjects was put on knots"),
    NoteKind("season", REMARK, "It gives the season's period, range and number of harmonics"),
    NoteKind("correlation", REMARK, "It gives the AR(1) correlation used"),
    NoteKind("other_correlation", REMARK, "Another correlation, with another curve, is about as likely"),
    NoteKind("count_shape", REMARK, "It gives the negative binomial's shape"),
    NoteKind("coded", REMARK, "It says which of two labels counts as 1"),
    NoteKind("mean_removed", REMARK, "It says how the covariance model centred the values"),
    # These are about rasters, grids and predictions.
    NoteKind(
        "far_from_data",
        EITHER,
        "Some points or cells are [far from any data](maps.md#far-from-the-data). It is a warning unless they are "
        "under 2% of a grid",
    ),
    NoteKind(
        "raster_outside",
        EITHER,
        "Some cells lie outside the stations' range of the column. It is a warning if most do, or some lie "
        "very far outside",
    ),
    NoteKind(
        "below_zero",
        REMARK,
        "A map falls [below zero](maps.md#colours), though no reading does",
        remedies.rescale_the_response,
    ),
    NoteKind("no_station_inside", REMARK, "A map is clipped to a region that holds no station"),
    NoteKind(
        "column_from_raster",
        EITHER,
        "The stations took a column from a raster. It is a warning if that misses some, which are left out",
    ),
    NoteKind("raster_partial", REMARK, "A raster has no value at some stations, which are still fitted"),
    NoteKind(
        "raster_no_data", REMARK, "A raster has a mark such as NA or −9999, which was taken to mean no data"
    ),
    NoteKind(
        "points_from_raster",
        EITHER,
        "A column of the points came from a raster. It is a warning if that misses some points",
    ),
    NoteKind(
        "grid_held", REMARK, "It gives the value of each column that is the same in every cell of a grid"
    ),
    NoteKind(
        "letters_missing", WARNING, "A [figure](results.md#figure-files) has letters that no font can draw"
    ),
    NoteKind("figure_caption", REMARK, "It gives the caption of a figure that was written"),
    NoteKind("grid_class", REMARK, "It says which class's probability an ASCII grid holds"),
    NoteKind(
        "grid_system",
        EITHER,
        "A grid names no coordinate system. It is a warning if an older .prj file lies beside it",
    ),
)
_RANKS = {kind.code: rank for rank, kind in enumerate(KINDS)}


def gravest_first(notes: Iterable[Note]) -> tuple[Note, ...]:
    """Puts warnings before remarks, and each in the order of the table."""
    return warnings_first(sorted(notes, key=lambda note: _RANKS[note.code]))


def remedy_for(noted: NotedFit) -> Remedy | None:
    """The change to the recipe that answers this note, if there is one."""
    remedy = KINDS[_RANKS[noted.note.code]].remedy
    return remedy(noted) if remedy else None


def other_remedy_for(noted: NotedFit) -> Remedy | None:
    """Returns a second way to answer this note, if there is one."""
    remedy = KINDS[_RANKS[noted.note.code]].other_remedy
    return remedy(noted) if remedy else None
