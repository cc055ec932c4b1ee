"""A fit's answers as plain values, as columns of a table, and as text."""

import math
from dataclasses import asdict
from typing import Any

import pandas as pd

from engine.scales.curve import Slope
from splineviz.analysis.answers.answers import Answers
from splineviz.analysis.answers.confusion import Confusion
from splineviz.analysis.answers.difference import Difference
from splineviz.analysis.answers.in_words import (
    confusion_rows,
    curve_rows,
    remarks_on,
    slope_in_words,
    why_unsolved,
)

PRINTED_ROWS = 60
# A summary has columns for the solutions of up to so many readings.
SUMMARISED_READINGS = 10


def plain_answers(answers: Answers) -> dict[str, Any]:
    """Returns the answers, ready for JSON. One that the fit lacks is None."""
    plain: dict[str, Any] = dict.fromkeys(["peaks", "steepest", "last_slope", "area", "solutions"])
    if answers.peaks is not None:
        plain["peaks"] = [peak._asdict() | {"x": answers.axis.plain(peak.x)} for peak in answers.peaks]
    plain["steepest"] = _plain_slope(answers, answers.steepest)
    plain["last_slope"] = _plain_slope(answers, answers.last_slope)
    if answers.area is not None:
        start, end = map(answers.axis.plain, answers.area_ends)
        extent = {"start": start, "end": end, "extrapolated": answers.is_area_extrapolated}
        plain["area"] = answers.area._asdict() | extent
    if answers.solutions is not None:
        plain |= _plain_solutions(answers)
    plain["confusion"] = asdict(answers.confusion) if answers.confusion else None
    return plain | {"remarks": _remarks(answers), "problems": dict(answers.problems)}


def answer_columns(answers: Answers) -> dict[str, Any]:
    """Returns the answers as part of a summary's row. Of the peaks, it has the count and the most prominent."""
    row: dict[str, Any] = {}
    if steepest := answers.steepest:
        row |= {
            "steepest_slope": steepest.slope,
            "steepest_slope_error": steepest.slope_error,
            "steepest_x": answers.axis.plain(steepest.x),
        }
    if last := answers.last_slope:
        row |= {"last_slope": last.slope, "last_slope_error": last.slope_error}
    if area := answers.area:
        start, end = map(answers.axis.plain, answers.area_ends)
        row |= {"area": area.value, "area_error": area.error, "area_start": start, "area_end": end}
        if answers.questions.area:
            row["area_extrapolated"] = answers.is_area_extrapolated
    row |= _peak_columns(answers) | _solution_columns(answers)
    for each in confusion_rows(answers):
        row[f"accuracy of {each.label.lower()}"] = each.value
    if answers.problems:
        row["answers_problem"] = " ".join(dict.fromkeys(answers.problems.values()))
    return {name: value for name, value in row.items() if value is not None}


def solutions_table(answers: Answers, readings: pd.DataFrame) -> pd.DataFrame:
    """Returns a row for each solution, after the columns of its reading. A reading with none keeps a row."""
    owners, found = [], []
    for index, reading in enumerate(answers.questions.readings):
        own = [] if answers.solutions is None else answers.solutions[index]
        for each in own:
            remarks = [f"one of {len(own)} solutions"] if len(own) > 1 else []
            if math.isinf(each.lower or 0) or math.isinf(each.upper or 0):
                remarks.append("the interval runs off the data")
            found.append([*map(answers.axis.plain, each[1:]), "; ".join(remarks)])
        if not own:
            found.append(
                [None, None, None, answers.problems.get("solutions") or why_unsolved(answers, reading)]
            )
        owners += [index] * max(len(own), 1)
    results = pd.DataFrame(found, columns=["x", "lower", "upper", "remark"])
    given = readings.iloc[owners].rename(columns={name: f"{name} (data)" for name in results})
    return pd.concat([given.reset_index(drop=True), results], axis="columns")


def answer_lines(answers: Answers) -> list[str]:
    """Returns the answers as the command prints them. It prints the coefficients with the fit's other figures."""
    rows = [*curve_rows(answers), *confusion_rows(answers)]
    lines = [f"{row.label}: {row.words}" for row in rows if row.kind not in ("peak", "solution")]
    peaks = _at_most([f"{row.label}: {row.words}" for row in rows if row.kind == "peak"])
    solutions = _at_most([f"{row.label}: {row.words}" for row in rows if row.kind == "solution"])
    lines = [*peaks, *lines, *solutions]
    if answers.confusion:
        lines += _confusion_lines(answers.confusion)
    if remarks := _remarks(answers):
        lines.append(" ".join(remarks))
    return ["Answers:", *(f"  {line}" for line in lines)]


def plain_difference(difference: Difference) -> dict[str, Any]:
    return {
        "first": difference.first,
        "second": difference.second,
        "level": difference.level,
        "stretches": difference.stretches,
        "words": [row.words for row in difference.rows],
        "remarks": difference.remarks,
        **{str(name): column.tolist() for name, column in difference.table.items()},
    }


def _remarks(answers: Answers) -> list[str]:
    if answers.why_no_curve and not answers.confusion:
        return [f"This fit has no peaks, slopes or area: {answers.why_no_curve}"]
    return remarks_on(answers)


def _at_most(lines: list[str]) -> list[str]:
    if len(lines) <= PRINTED_ROWS:
        return lines
    return [*lines[:PRINTED_ROWS], f"… and {len(lines) - PRINTED_ROWS:,} more, which the JSON has"]


def _plain_slope(answers: Answers, slope: Slope | None) -> dict[str, Any] | None:
    if slope is None:
        return None
    return slope._asdict() | {"x": answers.axis.plain(slope.x), "words": slope_in_words(answers, slope)}


def _plain_solutions(answers: Answers) -> dict[str, Any]:
    plain, solutions, unsolved = answers.axis.plain, [], []
    for index, own in enumerate(answers.solutions or ()):
        reading = answers.questions.readings[index]
        for each in own:
            places = {"x": plain(each.x), "lower": plain(each.lower), "upper": plain(each.upper)}
            solutions.append({"y": reading, **places, "reading": index + 1})
        if not own:
            y = reading if math.isfinite(reading) else None
            unsolved.append({"y": y, "reading": index + 1, "reason": why_unsolved(answers, reading)})
    return {"solutions": solutions, "unsolved": unsolved}


def _peak_columns(answers: Answers) -> dict[str, Any]:
    if answers.peaks is None:
        return {}
    if not answers.peaks:
        return {"peaks": 0}
    peak = answers.peaks[0]
    return {
        "peaks": len(answers.peaks),
        "peak_x": answers.axis.plain(peak.x),
        "peak_x_error": peak.x_error,
        "peak_height": peak.height,
        "peak_height_error": peak.height_error,
    }


def _solution_columns(answers: Answers) -> dict[str, Any]:
    """Gives each reading's count of solutions, and the first of them."""
    readings = answers.questions.readings
    row: dict[str, Any] = {}
    if answers.solutions is None or len(readings) > SUMMARISED_READINGS:
        return row
    for reading, own in zip(readings, answers.solutions, strict=True):
        if not math.isfinite(reading):
            continue
        row[f"solutions for {reading:.10g}"] = len(own)
        if own:
            for name in ("x", "lower", "upper"):
                row[f"{name} for {reading:.10g}"] = answers.axis.plain(getattr(own[0], name))
    return row


def _confusion_lines(confusion: Confusion) -> list[str]:
    cells = [
        [f"{held_out:,} ({fitted:,})" for held_out, fitted in zip(*pair, strict=True)]
        for pair in zip(confusion.held_out, confusion.fitted, strict=True)
    ]
    table = pd.DataFrame(
        cells,
        index=[f"truly {name}" for name in confusion.classes],
        columns=[f"taken for {name}" for name in confusion.classes],
    )
    heading = "Confusion table of the rows held out, with the fitted rows' counts in brackets:"
    return [heading, *table.to_string().splitlines(), confusion.method]
