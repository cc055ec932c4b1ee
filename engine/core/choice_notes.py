"""What to tell the user about the λ that a criterion chose."""

from collections.abc import Mapping
from typing import Protocol

import numpy as np

from engine.core.arrays import Array
from engine.core.choice import Rule
from engine.core.errors import Note
from engine.core.fit import INTERPOLATION_SHARE
from engine.core.search import Minimum

# GCV and GML "disagree widely" when one edf is this many times the other, and this much larger.
DISAGREEMENT_RATIO = 2.0
DISAGREEMENT_EDF = 4.0
# On so many rows, GML often takes twice the edf for a very smooth truth. If V hardly differs, that is harmless.
MANY_ROWS, SAME_V = 6000, 0.02
# The disagreement is a warning if the chosen edf is this many times GML's, and this much larger.
GRAVE_RATIO, GRAVE_EDF = 3.0, 10.0
# λ → 0 does no harm to a fit that spends no more than this share of the rows, such as one through a few means.
HARMLESS_SHARE = 0.5


class Chooser(Protocol):
    """These are the members of a model that the notes need."""

    n: int
    smoothest: str
    why_criteria_differ: str

    @property
    def criteria(self) -> tuple[str, ...]: ...

    @property
    def criterion_labels(self) -> Mapping[str, str]: ...

    @property
    def limited_by_rounding(self) -> bool: ...

    @property
    def why_no_rougher(self) -> str | None: ...

    def edf_at(self, log10_nlam: float) -> float: ...

    def minima(self, rule: Rule) -> tuple[Minimum, ...]: ...

    def score(self, rule: Rule, log10_nlam: Array) -> Array: ...


def choice_notes(model: Chooser, rule: Rule, minima: tuple[Minimum, ...]) -> tuple[Note, ...]:
    label = rule.label(model.criterion_labels)
    notes = (
        _limit(model, label, minima[0]),
        _disagreement(model, minima[0]),
        _others(model, label, minima[1:]),
    )
    return tuple(note for note in notes if note)


def _limit(model: Chooser, label: str, best: Minimum) -> Note | None:
    if best.limit is None:
        return None
    if best.limit == "upper":
        message = f"{label} chose the limit λ → ∞, the null-space fit: {model.smoothest}."
        return Note("upper_limit", message)
    edf = model.edf_at(best.log10_nlam)
    if model.limited_by_rounding:
        message = (
            f"{label} chose the smallest λ that rounding error allows (edf {edf:.1f}), so the best fit "
            "may be rougher. Data without noise, far-off points or a high order can cause this."
        )
        return Note("lower_limit", message, warning=True)
    if model.why_no_rougher:
        message = (
            f"{label} stopped at a limit of splineviz (edf {edf:.1f}), so the best fit may be rougher. "
            f"{model.why_no_rougher}"
        )
        return Note("lower_limit", message, warning=True)
    ending = "interpolation" if edf > model.n - 0.5 else "the roughest fit that this model offers"
    # Past that range, the warning is the fit's own, that it all but interpolates.
    is_grave = HARMLESS_SHARE < edf / model.n <= INTERPOLATION_SHARE
    return Note("lower_limit", f"{label} chose the limit λ → 0: {ending}.", warning=is_grave)


def _disagreement(model: Chooser, chosen: Minimum) -> Note | None:
    if not {"gcv", "gml"} <= set(model.criteria):
        return None
    gcv, gml = (model.edf_at(model.minima(Rule(name))[0].log10_nlam) for name in ("gcv", "gml"))
    if max(gcv, gml) < max(DISAGREEMENT_RATIO * min(gcv, gml), min(gcv, gml) + DISAGREEMENT_EDF):
        return None
    if model.n > MANY_ROWS:
        scores = model.score(
            Rule("gcv"), np.array([model.minima(Rule(name))[0].log10_nlam for name in ("gcv", "gml")])
        )
        if scores[1] < (1 + SAME_V) * scores[0]:
            return None
    message = (
        f"GCV and GML disagree widely: edf {gcv:.1f} against {gml:.1f}. "
        f"{model.why_criteria_differ} Look at both fits."
    )
    # Only the rougher side warns, or the two criteria would each send the user to the other.
    is_too_rough = model.edf_at(chosen.log10_nlam) >= max(GRAVE_RATIO * gml, gml + GRAVE_EDF)
    return Note("criteria_disagree", message, warning=is_too_rough)


def _others(model: Chooser, label: str, others: tuple[Minimum, ...]) -> Note | None:
    if not others:
        return None
    is_cut_short = model.limited_by_rounding or model.why_no_rougher
    ends = {"lower": "the least λ tried" if is_cut_short else "λ → 0", "upper": "λ → ∞"}
    places = [ends[m.limit] if m.limit else f"edf {model.edf_at(m.log10_nlam):.1f}" for m in others[:3]]
    more = f" and {len(others) - 3} more" if len(others) > 3 else ""
    count = "a higher local minimum" if len(others) == 1 else "higher local minima"
    return Note("other_minima", f"{label} also has {count} at {', '.join(places)}{more}.")
