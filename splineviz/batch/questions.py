"""What the keywords ask of a curve, checked before the fit."""

from dataclasses import replace

from engine.core.errors import InputError
from engine.core.inputs import as_number
from splineviz.analysis.answers.answers import Questions
from splineviz.analysis.answers.readings import readings_column
from splineviz.analysis.answers.table_curve import Axis
from splineviz.analysis.answers.typed import typed_keywords
from splineviz.analysis.prepared import Prepared
from splineviz.batch.keywords import GivenKeywords
from splineviz.batch.points import read_like
from splineviz.batch.source import is_file, reading_options
from splineviz.data.dataset import Dataset
from splineviz.data.frames import dataset_of
from splineviz.export.asked import Asked
from splineviz.settings.answers import AnswerSettings

FOR_A_CURVE = ("area", "solve", "solve_file")


def with_saved_questions(given: GivenKeywords, typed: AnswerSettings, prepared: Prepared) -> GivenKeywords:
    """Adds what a saved analysis asks, unless a keyword asks otherwise."""
    saved = typed_keywords(typed, prepared)
    if "area" in saved:
        saved["area"] = [str(end) for end in saved["area"]]
    if "solve" in given or "solve_file" in given:
        saved.pop("solve", None)
        saved.pop("solve_file", None)
    return replace(given, values={**saved, **given.values})


def asked_by(given: GivenKeywords, prepared: Prepared) -> Asked | None:
    """Returns None if no answers are wanted."""
    _check_together(given, prepared)
    if not any(name in given for name in ("answers", *FOR_A_CURVE)):
        return None
    area = None
    if "area" in given:
        start, end = map(Axis.of(prepared).read, given.get("area"))
        area = start, end
    typed = tuple(as_number(each, "A value to solve for") for each in given.get("solve", ()))
    readings = None
    if "solve_file" in given:
        source = given.get("solve_file")
        if isinstance(source, Dataset):
            readings = source
        elif is_file(source):
            readings = read_like(source, prepared, reading_options(given))
        else:
            readings = dataset_of(source, "the readings")
        readings_column(readings, prepared)
    return Asked(Questions(area=area, readings=typed), readings)


def refuse_if_no_curve(given: GivenKeywords, reason: str | None) -> None:
    for name in (*FOR_A_CURVE, "solutions"):
        if reason and name in given:
            raise InputError(f"{given.spelt(name)} is for a curve, and this fit is not one: {reason}")


def _check_together(given: GivenKeywords, prepared: Prepared) -> None:
    if (count := len(prepared.names("x"))) != 1:
        refuse_if_no_curve(given, f"it has {count} predictors. Fit one predictor.")
    solve, solve_file = given.spelt("solve"), given.spelt("solve_file")
    if "solve" in given and "solve_file" in given:
        raise InputError(f"{solve} and {solve_file} both give the readings. Give only one of them.")
    if "solutions" in given and "solve" not in given and "solve_file" not in given:
        raise InputError(f"{given.spelt('solutions')} needs readings. Add {solve} or {solve_file}.")
    if "difference" in given and not prepared.recipe.has_series:
        raise InputError(
            f"{given.spelt('difference')} compares two series. Add {given.spelt('by', 'COLUMN')}, or a second response."
        )
