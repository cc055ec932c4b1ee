"""A fit's answers as rows for people to read."""

import math

import numpy as np

from engine.core.answers.inverse import Solution
from engine.core.fit import normal_multiple
from engine.scales.curve import Slope
from splineviz.analysis.answers.answers import LEVEL, Answers
from splineviz.analysis.answers.rows import AnswerRow, Kind, Mark
from splineviz.analysis.answers.table_curve import held_in_words, with_error
from splineviz.wording.numbers import number


def curve_rows(answers: Answers) -> list[AnswerRow]:
    if answers.why_no_curve:
        return []
    return [*_peaks(answers), _steepest(answers), _last_slope(answers), _area(answers), *_solutions(answers)]


def coefficient_rows(answers: Answers) -> list[AnswerRow]:
    analysis, fit = answers.table_fit.analysis, answers.table_fit.fit
    of_scale = f" in {analysis.response.title}" if analysis.response.scale else ""
    if linked := analysis.linked(fit):
        of_scale = f" in the {linked.model.family.link_name}"
    figures = zip(
        fit.coefficient_names, fit.coefficients.tolist(), fit.coefficient_errors.tolist(), strict=True
    )
    return [
        AnswerRow(
            kind="coefficient",
            label=f"Coefficient of {name}",
            words=with_error(value, error) + of_scale,
            value=value,
            error=error,
        )
        for name, value, error in figures
    ]


def confusion_rows(answers: Answers) -> list[AnswerRow]:
    confusion = answers.confusion
    if confusion is None:
        return [_missing(answers, "confusion", "Rows held out")] if "confusion" in answers.problems else []
    rows = []
    for label, counts in (("Rows held out", confusion.held_out), ("Fitted rows", confusion.fitted)):
        right, total = int(np.trace(counts)), int(np.sum(counts))
        words = f"{right:,} of {total:,} are given the right class ({right / total:.1%})"
        rows.append(AnswerRow(kind="confusion", label=label, words=words, value=right / total))
    return rows


def remarks_on(answers: Answers) -> list[str]:
    """Returns what a reader needs, in order to take the rows rightly."""
    if answers.why_no_curve:
        return []
    remarks = [
        "Each ± is one standard error." if answers.has_errors else "This model has no standard errors."
    ]
    if answers.table_fit.fit.model.season:
        remarks.append("The answers are the trend's, without the season.")
    if answers.held:
        remarks.append(f"The curve holds {held_in_words(answers.held)}.")
    if answers.questions.readings and answers.has_errors:
        if answers.solves_for_readings:
            remarks.append("Each interval is for one new reading, and allows for its noise.")
        else:
            remarks.append(
                "Each interval is for the curve's own level, and allows for no noise in a reading."
            )
    return remarks


def slope_in_words(answers: Answers, slope: Slope) -> str:
    """Returns words such as "falling by 0.12 ± 0.03 a day", or says that the slope cannot be told from level."""
    unit, curve = answers.axis.per_unit, answers.curve
    size = abs(curve.height_at(slope.x))
    # The fit to a constant has slopes of rounding error alone.
    least = max(normal_multiple(LEVEL) * (slope.slope_error or 0), 1e-10 * size / answers.axis.width)
    if abs(slope.slope) <= least:
        return f"cannot be told from level ({with_error(slope.slope, slope.slope_error)} {unit})"
    way = "rising" if slope.slope > 0 else "falling"
    words = f"{way} by {number(abs(slope.slope), 4)} {unit}"
    return words if slope.slope_error is None else f"{words} (± {number(slope.slope_error, 2)})"


def why_unsolved(answers: Answers, reading: float) -> str:
    if not math.isfinite(reading):
        return "the reading is missing"
    heights = answers.table_fit.analysis.response.to_table(answers.curve.curve.heights)
    low, high = float(heights.min()), float(heights.max())
    if low <= reading <= high:
        return "no solution: the curve jumps over that value, or is level at it"
    return f"no solution: among the data, the curve runs only from {number(low, 4)} to {number(high, 4)}"


def _missing(answers: Answers, kind: Kind, label: str, name: str | None = None) -> AnswerRow:
    return AnswerRow(kind=kind, label=label, words=answers.problems[name or kind])


def _peaks(answers: Answers) -> list[AnswerRow]:
    if answers.peaks is None:
        return [_missing(answers, "peak", "Peaks", "peaks")]
    if not answers.peaks:
        return [AnswerRow(kind="peak", label="Peaks", words="none can be told from noise")]
    axis, rows = answers.axis, []
    for rank, peak in enumerate(answers.peaks, start=1):
        place = axis.words_with_error(peak.x, peak.x_error)
        words = f"{with_error(peak.height, peak.height_error)} high, at {axis.name} = {place}"
        rows.append(
            AnswerRow(
                kind="peak",
                label=f"Peak {rank}",
                words=words,
                value=peak.height,
                error=peak.height_error,
                mark=Mark(x=peak.x, y=peak.height),
            )
        )
    return rows


def _steepest(answers: Answers) -> AnswerRow:
    return _slope_row(answers, answers.steepest, "steepest", "Steepest slope")


def _last_slope(answers: Answers) -> AnswerRow:
    return _slope_row(answers, answers.last_slope, "last_slope", "Last slope")


def _slope_row(answers: Answers, slope: Slope | None, kind: Kind, label: str) -> AnswerRow:
    if slope is None:
        return _missing(answers, kind, label)
    return AnswerRow(
        kind=kind,
        label=label,
        words=f"{slope_in_words(answers, slope)}, at {answers.axis.name} = {answers.axis.words(slope.x)}",
        value=slope.slope,
        error=slope.slope_error,
        mark=Mark(x=slope.x, y=answers.curve.height_at(slope.x), slope=slope.slope),
    )


def _area(answers: Answers) -> AnswerRow:
    if answers.area is None:
        return _missing(answers, "area", "Area")
    axis, (start, end), (value, error) = answers.axis, answers.area_ends, answers.area
    words = f"{with_error(value, error)}, from {axis.name} = {axis.words(start)} to {axis.words(end)}"
    if axis.is_date:
        words += ", with time in days"
    if answers.is_area_extrapolated:
        words += "; part of that lies beyond the data"
    return AnswerRow(
        kind="area", label="Area", words=words, value=value, error=error, mark=Mark(span=(start, end))
    )


def _solutions(answers: Answers) -> list[AnswerRow]:
    if answers.solutions is None:
        return [_missing(answers, "solution", "Solutions", "solutions")]
    rows, (first, last) = [], answers.curve.ends
    for index, solutions in enumerate(answers.solutions):
        reading = answers.questions.readings[index]
        label = f"{answers.table_fit.analysis.response.name} = {number(reading, 6)}"
        if math.isnan(reading):
            label = f"Reading {index + 1}"
        if not solutions:
            rows.append(AnswerRow(kind="solution", label=label, words=why_unsolved(answers, reading)))
        for each in solutions:
            span = None
            if each.lower is not None and each.upper is not None:
                span = (
                    first if math.isinf(each.lower) else each.lower,
                    last if math.isinf(each.upper) else each.upper,
                )
            words, mark = _solution_in_words(answers, each), Mark(x=each.x, y=reading, span=span)
            rows.append(AnswerRow(kind="solution", label=label, words=words, value=each.x, mark=mark))
    return rows


def _solution_in_words(answers: Answers, solution: Solution) -> str:
    axis = answers.axis
    place = f"at {axis.name} = {axis.words(solution.x)}"
    if solution.lower is None or solution.upper is None:
        return place
    start = "below the data" if math.isinf(solution.lower) else axis.words(solution.lower)
    end = "beyond the data" if math.isinf(solution.upper) else axis.words(solution.upper)
    return f"{place} ({LEVEL:.0%} interval from {start} to {end})"
