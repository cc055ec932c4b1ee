"""The settings that alter a fit without building its model again."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from splineviz.field import Field
from splineviz.settings.group import Group, set_by, with_prefix, without_prefix

PRIOR_PREFIX = "prior "
UNCONSTRAINED = Field(
    "unconstrained",
    "Drop the constraints",
    "Shows the ordinary spline at the same λ, and where it leaves its range.",
    "flag",
    False,
)


def prior_slider(label: str, share: float) -> Field:
    return Field(
        PRIOR_PREFIX + label,
        f"Prior of {label}",
        "How common the class is; it starts at its share of the sample. Priors are rescaled to sum to 1.",
        "slider",
        share,
        bounds=(0.01, 0.99),
        step=0.01,
        live=True,
    )


@dataclass(frozen=True)
class FitSettings(Group):
    unconstrained: bool = set_by(UNCONSTRAINED)
    priors: Mapping[str, float] = field(default_factory=dict)  # by the class's label

    @classmethod
    def from_plain(cls, plain: Mapping[str, Any]) -> Self:
        return replace(super().from_plain(plain), priors=without_prefix(PRIOR_PREFIX, plain))

    def to_plain(self) -> dict[str, Any]:
        return super().to_plain() | with_prefix(PRIOR_PREFIX, self.priors)
