"""A rule for choosing λ."""

from collections.abc import Mapping
from dataclasses import dataclass

from engine.core.errors import InputError
from engine.core.inputs import LARGEST_VALUE, as_number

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


@dataclass(frozen=True)
class Rule:
    criterion: str
    sigma: float = 0.0
    cost: float = 1.0

    @classmethod
    def checked(cls, criterion: str, sigma: float | None, cost: float) -> "Rule":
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
