"""Reads a constructor's ``noise``, ``subject`` and ``season``."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from engine.core.abilities import Ability
from engine.core.errors import InputError
from engine.core.inputs import Columns, as_choice, as_number
from engine.core.noise.description import KINDS, Noise, abilities_for
from engine.core.noise.season import NAMED_PERIODS
from engine.core.noise.subjects import Subjects

Kinds = str | Iterable[str] | None
Periods = float | str | Iterable[float | str] | None


def asked_noise(
    x: Columns, *, noise: Kinds = None, subject: ArrayLike | None = None, season: Periods = None
) -> Noise:
    """Returns the noise as it was asked for, with nothing yet learnt."""
    return Noise(
        kinds=_kinds(noise),
        subjects=None if subject is None else Subjects.of(subject, len(x.values)),
        periods=tuple(sorted({_period(each, x) for each in _listed(season)})),
    )


def needed_abilities(*, noise: Kinds, subject: ArrayLike | None, season: Periods) -> list[Ability]:
    """Returns the abilities that these arguments call for, without reading the subject or the season."""
    return abilities_for(_kinds(noise), has_subjects=subject is not None, has_season=bool(_listed(season)))


def _kinds(noise: Kinds) -> frozenset[str]:
    return frozenset(as_choice(kind, "The noise", tuple(KINDS)) for kind in _listed(noise))


def _listed(given: Any) -> list[Any]:
    if given is None:
        return []
    return list(given) if np.iterable(given) and not isinstance(given, str) else [given]


def _period(given: float | str, x: Columns) -> float:
    if not (isinstance(given, str) and given in NAMED_PERIODS):
        return as_number(given, "A season's period, unless it is day, week or year,", above=0)
    if not x.dated:
        raise InputError(
            f"“{x.names[0]}” does not hold dates, so the length of a {given} is not known. Give the period as a "
            "number in that column's units, such as 12 for a year of months."
        )
    return NAMED_PERIODS[given]
