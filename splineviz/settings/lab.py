"""The settings of the simulation lab."""

from dataclasses import dataclass

from splineviz.field import Field
from splineviz.settings.group import Group, set_by

LAB = Field("lab", "Lab", "Repeat the experiment many times", "flag", False)
REPLICATES = Field(
    "replicates",
    "Repeats",
    "How many times the experiment is run.",
    "choice",
    300,
    {f"{count:,}": count for count in (100, 300, 1000)},
)
HEAVY_TAILS = Field(
    "heavy_tails",
    "Heavy-tailed noise",
    "Student's t on 3 degrees of freedom, with the same sd.",
    "flag",
    False,
)
CORRELATION = Field(
    "noise_correlation",
    "Noise correlation",
    "Between neighbours along the first predictor: AR(1).",
    "slider",
    0.0,
    bounds=(0, 0.9),
    step=0.1,
)
LAB_CONTROLS = (REPLICATES, HEAVY_TAILS, CORRELATION)


@dataclass(frozen=True)
class LabSettings(Group):
    is_on: bool = set_by(LAB)
    replicates: int = set_by(REPLICATES)
    has_heavy_tails: bool = set_by(HEAVY_TAILS)
    correlation: float = set_by(CORRELATION)
