"""Reads the questions that were typed in the page."""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from engine.core.errors import InputError
from engine.core.inputs import as_number
from splineviz.analysis.answers.answers import Questions
from splineviz.analysis.answers.table_curve import Axis
from splineviz.analysis.prepared import Prepared
from splineviz.settings.answers import AnswerSettings


def typed_questions(typed: AnswerSettings, analysis: Prepared) -> Questions:
    """Refuses what cannot be read. A fit with several predictors is asked nothing."""
    if len(analysis.names("x")) != 1:
        return Questions()
    area = None
    if typed.area:
        ends = str(typed.area).split(" to ")
        if len(ends) != 2:
            raise InputError("Write the area's two ends with “to” between them, as in 500 to 540.")
        start, end = map(Axis.of(analysis).read, ends)
        area = start, end
    words = [word.rstrip(",;").replace("−", "-") for word in str(typed.readings).split()]
    return Questions(area=area, readings=tuple(as_number(word, "A reading") for word in words if word))


def as_typed(questions: Questions, analysis: Prepared, typed: AnswerSettings) -> AnswerSettings:
    """Returns the settings with these questions, as a user would have typed them."""
    area = " to ".join(str(Axis.of(analysis).plain(end)) for end in questions.area) if questions.area else ""
    readings = " ".join(repr(float(each)) for each in questions.readings if math.isfinite(each))
    return replace(typed, area=area, readings=readings)


def typed_pair(typed: AnswerSettings, names: Collection[str]) -> tuple[str, str] | None:
    """Returns the two series that were chosen, if they are two of these."""
    if typed.first in names and typed.second in names and typed.first != typed.second:
        return typed.first, typed.second
    return None


def typed_keywords(typed: AnswerSettings, analysis: Prepared) -> dict[str, Any]:
    """Returns the keywords of ``sv.analyse`` that ask the same of a curve, or none if the page refused them."""
    try:
        questions = typed_questions(typed, analysis)
    except InputError:
        return {}
    keywords: dict[str, Any] = {}
    if questions.area:
        keywords["area"] = [Axis.of(analysis).plain(end) for end in questions.area]
    if questions.readings:
        keywords["solve"] = list(questions.readings)
    return keywords
