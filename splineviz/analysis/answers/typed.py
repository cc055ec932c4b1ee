"""Reads the questions that were typed in the page."""

import json
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from typing import Any

from engine.core.errors import InputError
from engine.core.inputs import as_number
from splineviz.analysis.answers.answers import Questions
from splineviz.analysis.answers.readings import readings_column
from splineviz.analysis.answers.table_curve import Axis
from splineviz.analysis.prepared import Prepared
from splineviz.data.dataset import Dataset
from splineviz.data.saved_table import read_plain_table, table_text
from splineviz.settings.answers import AnswerSettings


def typed_area(typed: AnswerSettings, analysis: Prepared) -> tuple[float, float] | None:
    """Returns the area's ends, or refuses them."""
    if not typed.area:
        return None
    ends = str(typed.area).split(" to ")
    if len(ends) != 2:
        raise InputError("Write the area's two ends with “to” between them, as in 500 to 540.")
    start, end = map(Axis.of(analysis).read, ends)
    return start, end


def typed_readings(typed: AnswerSettings) -> tuple[float, ...]:
    """Returns the readings that were typed, or refuses them. There are none if a file gave the readings."""
    if _holds_table(typed):
        return ()
    words = [word.rstrip(",;").replace("−", "-") for word in str(typed.readings).split()]
    return tuple(as_number(word, "A reading") for word in words if word)


def kept_table(typed: AnswerSettings) -> Dataset | None:
    """Returns the table of readings, if a file gave them. Nothing in its text is trusted."""
    if not _holds_table(typed):
        return None
    try:
        return read_plain_table(json.loads(typed.readings), "the readings")
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError):
        raise InputError("The readings cannot be read. Type them, or give their file again.") from None


def text_to_keep(table: Dataset) -> str:
    """Returns a whole table of readings as the text that takes the place of typed ones."""
    return "".join(table_text(table))


def _holds_table(typed: AnswerSettings) -> bool:
    return str(typed.readings).startswith("{")


def as_typed(
    questions: Questions, table: Dataset | None, analysis: Prepared, typed: AnswerSettings
) -> AnswerSettings:
    """Returns the settings with these questions and any table of readings, as the page would keep them."""
    area = " to ".join(str(Axis.of(analysis).plain(end)) for end in questions.area) if questions.area else ""
    if table is not None:
        return replace(typed, area=area, readings=text_to_keep(table))
    return replace(typed, area=area, readings=" ".join(repr(float(each)) for each in questions.readings))


def typed_pair(typed: AnswerSettings, names: Collection[str]) -> tuple[str, str] | None:
    """Returns the two series that were chosen, if they are two of these."""
    if typed.first in names and typed.second in names and typed.first != typed.second:
        return typed.first, typed.second
    return None


def typed_keywords(typed: AnswerSettings, analysis: Prepared) -> dict[str, Any]:
    """Returns the keywords of ``sv.analyse`` that ask the same of a curve, less any that do not suit it."""
    keywords: dict[str, Any] = {}
    if len(analysis.names("x")) != 1:
        return keywords
    with suppress(InputError):
        if area := typed_area(typed, analysis):
            keywords["area"] = [Axis.of(analysis).plain(end) for end in area]
    with suppress(InputError):
        if (table := kept_table(typed)) is not None:
            readings_column(table, analysis)
            keywords["solve_file"] = table
        elif readings := typed_readings(typed):
            keywords["solve"] = list(readings)
    return keywords
