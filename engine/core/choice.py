"""A rule for choosing λ, and what to tell the user about the choice it made."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from engine.core.errors import InputError, Note
from engine.core.inputs import LARGEST_VALUE, as_choice, as_number
from engine.core.search import Minimum

if TYPE_CHECKING:
    from engine.core.model import Model

CRITERION_NAMES = {
    "gcv": "GCV",
    "gml": "GML",
    "ocv": "Leave-one-out",
    "ubr": "Unbiased risk",
    "discrepancy": "Discrepancy",
    "lcurve": "L-curve",
    "schall": "Schall",
    "ubre": "UBRE",
    "iterated_ubr": "Iterated unbiased risk",
}
NEED_SIGMA = ("ubr", "discrepancy")
# GCV and GML "disagree widely" when one edf is this many times the other, and this much larger.
DISAGREEMENT_RATIO = 2.0
DISAGREEMENT_EDF = 4.0
# On so many rows, GML often takes twice the edf for a very smooth truth. If V hardly differs, that is harmless.
MANY_ROWS, SAME_V = 6000, 0.02


@dataclass(frozen=True)
class Rule:
    criterion: str
    sigma: float = 0.0
    cost: float = 1.0

    @classmethod
    def checked(cls, criterion: str, sigma: float | None, cost: float, offered: tuple[str, ...]) -> "Rule":
        as_choice(criterion, "The criterion for this model", offered)
        cost = as_number(cost, "The GCV cost factor")
        if cost < 1:
            raise InputError(f"The GCV cost factor must be at least 1, not {cost:g}. A usual choice is 1.4.")
        if criterion not in NEED_SIGMA:
            return cls(criterion, cost=cost if criterion == "gcv" else 1.0)
        if sigma is None:
            raise InputError(
                f"{CRITERION_NAMES[criterion]} needs the noise level. Give sigma (σ), or choose GCV or GML."
            )
        sigma = as_number(sigma, "The noise level σ", above=0)
        if sigma > LARGEST_VALUE**2:
            raise InputError(f"The noise level σ = {sigma:g} is too large. Give it in the units of y.")
        return cls(criterion, sigma=sigma)

    def label(self, names: Mapping[str, str]) -> str:
        name = names[self.criterion]
        return name if self.cost == 1 else f"{name} with cost {self.cost:g}"


def choice_notes(model: "Model[Any]", rule: Rule, minima: tuple[Minimum, ...]) -> tuple[Note, ...]:
    label = rule.label(model.criterion_labels)
    notes = (_limit(model, label, minima[0]), _disagreement(model), _others(model, label, minima[1:]))
    return tuple(note for note in notes if note)


def _limit(model: "Model[Any]", label: str, best: Minimum) -> Note | None:
    if best.limit is None:
        return None
    if best.limit == "upper":
        message = f"{label} chose the limit λ → ∞, the null-space fit: {model.smoothest}."
        return Note("upper_limit", message, warning=True)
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
    return Note("lower_limit", f"{label} chose the limit λ → 0: {ending}.", warning=True)


def _disagreement(model: "Model[Any]") -> Note | None:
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
    return Note("criteria_disagree", message, warning=True)


def _others(model: "Model[Any]", label: str, others: tuple[Minimum, ...]) -> Note | None:
    if not others:
        return None
    is_cut_short = model.limited_by_rounding or model.why_no_rougher
    ends = {"lower": "the least λ tried" if is_cut_short else "λ → 0", "upper": "λ → ∞"}
    places = [ends[m.limit] if m.limit else f"edf {model.edf_at(m.log10_nlam):.1f}" for m in others[:3]]
    more = f" and {len(others) - 3} more" if len(others) > 3 else ""
    count = "a higher local minimum" if len(others) == 1 else "higher local minima"
    return Note("other_minima", f"{label} also has {count} at {', '.join(places)}{more}.")
