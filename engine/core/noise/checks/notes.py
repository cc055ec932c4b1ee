"""One warning for the likeliest cause of bad noise, in place of the symptoms that it explains.

A note's figure ``mend`` lists the kinds of noise that its remedy should allow for together.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from engine.core.abilities import Ability, refusal
from engine.core.errors import Note
from engine.core.growing_spread import spread_notes
from engine.core.noise.checks.cycles import Cycle
from engine.core.noise.checks.diagnosis import Diagnosis
from engine.core.noise.description import CHANGING, CORRELATED, KINDS, OUTLIERS

if TYPE_CHECKING:
    from engine.core.model import Model

_OF_THE_CHOICE = frozenset({"criteria_disagree", "near_interpolation", "lower_limit", "other_minima"})
_OF_A_ROUGH_FIT = _OF_THE_CHOICE | {"few_knots", "truncation"}
# These are the notes that each cause explains, where a criterion chose λ.
SYMPTOMS = {
    # The other minimum is the trend alone, which is worth knowing of.
    "seasonal": _OF_A_ROUGH_FIT - {"other_minima"},
    "repeated_subjects": _OF_A_ROUGH_FIT,
    "correlated_noise": _OF_A_ROUGH_FIT,
    "outliers": _OF_THE_CHOICE,
    "changing_noise": _OF_THE_CHOICE,
    "spread_suits_log": _OF_THE_CHOICE,
    "spread_suits_sqrt": _OF_THE_CHOICE,
}
INTERPOLATES = "The fit also passes through nearly every point, perhaps for this reason."
ADJECTIVES = {"day": "daily", "week": "weekly", "year": "yearly"}


def without_symptoms(notes: list[Note], causes: Iterable[Note]) -> list[Note]:
    """Returns the notes that no warning among the ``causes`` explains.

    A cause that the model cannot mend explains none, since their own remedies are then all that there is.
    """
    mendable = [cause for cause in causes if cause.warning and cause.figures.get("can_be_mended", True)]
    explained = {code for cause in mendable for code in SYMPTOMS[cause.code]}
    kept = []
    is_interpolating = any(note.code == "near_interpolation" and note.warning for note in notes)
    for note in notes:
        if is_interpolating and note in mendable and SYMPTOMS[note.code] == _OF_THE_CHOICE:
            # These causes' own words say nothing of a rough fit.
            note = replace(note, message=f"{note.message} {INTERPOLATES}")
        if note.code not in explained:
            kept.append(note)
    return kept


def noise_notes(model: "Model[Any]", found: Diagnosis) -> tuple[Note, ...]:
    """Returns the note on the likeliest cause. Each cause can pass for those after it, but not for those before."""
    if found.cycles and not found.is_plain_wave:
        return (_season_note(model, found),)
    remarks = (_wave_remark(model, found),) if found.cycles else ()
    if found.agreement:
        return (_subjects_note(model, found), *remarks)
    if not found.correlation:
        return (*_notes_on_sizes(model, found), *remarks)
    correlated = _correlation_note(model, found.correlation)
    if not model.can(Ability.CORRELATED_NOISE):
        return (correlated, *_notes_on_sizes(model, found), *remarks)
    outliers = [_mending(model, note, CORRELATED, OUTLIERS) for note in _outlier_notes(model)]
    return (correlated, *_as_remarks(outliers), *remarks)


def _notes_on_sizes(model: "Model[Any]", found: Diagnosis) -> tuple[Note, ...]:
    """Chooses among another scale, a changing spread and outliers."""
    outliers, spread = () if found.outliers_are_tail else _outlier_notes(model), found.spread
    name = model.data.y.names[0]
    scales = spread_notes(name, found.power) if not spread or spread.follows_level else ()
    if outliers and found.outliers_are_lognormal:
        suits_log = scales and scales[0].figures["scale"] == "log"
        return (replace(scales[0], warning=True) if suits_log else _skew_note(name),)
    # With true spikes, weights mend both faults in one step, and keep the areas of peaks.
    if scales and (found.outliers_are_tail or not len(model.outliers.rows)):
        return (replace(scales[0], warning=spread is not None),)
    if not spread:
        return tuple(_mending(model, note, OUTLIERS) for note in outliers)
    changing = _changing_note(model, found)
    if outliers and model.can(Ability.CHANGING_NOISE):
        return tuple(
            _mending(model, note, OUTLIERS, CHANGING) for note in (*outliers, *_as_remarks([changing]))
        )
    return (*(_mending(model, note, OUTLIERS) for note in outliers), _mending(model, changing, CHANGING))


def _skew_note(response: str) -> Note:
    message = (
        f"The scatter of “{response}” has a long upper tail, so a few large values can decide the fit. A log scale "
        "would even that out."
    )
    return Note("spread_suits_log", message, warning=True, column=response, figures={"scale": "log"})


def _season_note(model: "Model[Any]", found: Diagnosis) -> Note:
    kinds = [CORRELATED] if found.correlation else []
    mend = _possible(model, _with_any_outliers(model, kinds))
    advice = "Fit a trend plus a season."
    if found.season_grows:
        advice = "Fit a trend plus a season, on a log scale since the cycle grows with the level."
    if CORRELATED in mend:
        advice += " What the season leaves is correlated, so allow for that too."
    if OUTLIERS in mend:
        advice += " Some rows are far out as well, so down-weight those."
    message = (
        f"“{model.data.y.names[0]}” has {_cycles_in_words(model, found.cycles)}. The curve must either chase that "
        f"or count it as noise, so its slope and its band mislead. {_advice(model, Ability.SEASON, advice)}"
    )
    figures = {
        "periods": _periods(found.cycles),
        "mend": mend,
        "scale": "log" if found.season_grows else None,
        "can_be_mended": model.can(Ability.SEASON),
    }
    return Note("seasonal", message, warning=True, column=model.data.x.names[0], figures=figures)


def _wave_remark(model: "Model[Any]", found: Diagnosis) -> Note:
    advice = "Fitted as a season, that would have a narrower band, and would go on beyond the data."
    message = (
        f"“{model.data.y.names[0]}” has {_cycles_in_words(model, found.cycles)}. "
        f"{_advice(model, Ability.SEASON, advice)}"
    )
    figures = {"periods": _periods(found.cycles), "mend": (), "scale": None}
    return Note("seasonal", message, column=model.data.x.names[0], figures=figures)


def _periods(cycles: tuple[Cycle, ...]) -> tuple[float | str, ...]:
    return tuple(cycle.name or cycle.period for cycle in cycles)


def _cycles_in_words(model: "Model[Any]", cycles: tuple[Cycle, ...]) -> str:
    unit = " days" if model.data.x.dated else f" in “{model.data.x.names[0]}”"
    phrases = [
        f"a {ADJECTIVES[cycle.name]} cycle"
        if cycle.name
        else f"a cycle that repeats every {cycle.period:.6g}{unit}"
        for cycle in cycles
    ]
    return " and ".join(phrases)


def _subjects_note(model: "Model[Any]", found: Diagnosis) -> Note:
    assert found.agreement
    if found.subject:
        cause = (
            f"Rows from the same “{found.subject}” agree with each other, so the errors shown are too small."
        )
        advice = "Give each its own offset, by making that column the subject."
    else:
        cause = (
            "Rows at the same site agree with each other far better than the sites agree with a smooth fit, so the "
            "errors shown are too small."
        )
        advice = "Give each site its own offset, with a column that names the sites as the subject."
    message = f"{cause} {_advice(model, Ability.SUBJECTS, advice)}"
    figures = {"share": found.agreement.share, "can_be_mended": model.can(Ability.SUBJECTS)}
    return Note("repeated_subjects", message, warning=True, column=found.subject, figures=figures)


def _correlation_note(model: "Model[Any]", correlation: float) -> Note:
    message = (
        f"Neighbouring rows stray from the curve together (correlation about {min(correlation, 0.99):g}). If that "
        "is the signal, such as narrow peaks or a step, keep this fit. If it is noise, the fit follows it and the "
        f"band is too narrow. {_advice(model, Ability.CORRELATED_NOISE, 'Then allow for correlated noise.')}"
    )
    figures = {"correlation": correlation, "mend": _possible(model, _with_any_outliers(model, [CORRELATED]))}
    figures["can_be_mended"] = model.can(Ability.CORRELATED_NOISE)
    return Note("correlated_noise", message, warning=True, figures=figures)


def _changing_note(model: "Model[Any]", found: Diagnosis) -> Note:
    assert found.spread
    if not found.spread.follows_place:
        where = "at some levels of the fit as at others"
    elif len(model.data.x.names) == 1:
        where = f"at some values of “{model.data.x.names[0]}” as at others"
    else:
        where = "in some places as in others"
    if len(model.data.x.names) == 1:
        harm = "the band is too narrow where the noise is large and too wide where it is small"
    else:
        harm = "the standard errors are too low where the noise is large and too high where it is small"
    message = (
        f"The noise is about {float(f'{found.spread.ratio:.2g}'):,g} times as large {where}, so {harm}. "
        f"{_advice(model, Ability.CHANGING_NOISE, 'Allow for changing noise.')}"
    )
    # The two cannot be had together, and correlation does the more harm.
    is_grave = not model.can(Ability.CORRELATION)
    figures = {"ratio": found.spread.ratio, "can_be_mended": model.can(Ability.CHANGING_NOISE)}
    return Note("changing_noise", message, warning=is_grave, figures=figures)


def _advice(model: "Model[Any]", ability: Ability, usual: str) -> str:
    """Returns the usual advice, or else why this model cannot take it."""
    reason = model.why_not(ability)
    return refusal(ability.value, reason) if reason else usual


def _outlier_notes(model: "Model[Any]") -> tuple[Note, ...]:
    return () if OUTLIERS in model.noise.kinds else model.outliers.notes


def _with_any_outliers(model: "Model[Any]", kinds: list[str]) -> list[str]:
    return [*kinds, OUTLIERS] if _outlier_notes(model) else kinds


def _possible(model: "Model[Any]", kinds: Iterable[str]) -> tuple[str, ...]:
    return tuple(kind for kind in kinds if model.can(KINDS[kind]))


def _mending(model: "Model[Any]", note: Note, *kinds: str) -> Note:
    return replace(note, figures={**note.figures, "mend": _possible(model, kinds)})


def _as_remarks(notes: Iterable[Note]) -> tuple[Note, ...]:
    return tuple(replace(note, warning=False) for note in notes)
