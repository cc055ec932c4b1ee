"""The settings of the simulation lab."""

from dataclasses import dataclass, replace

from splineviz.field import Field
from splineviz.settings.group import Group, set_by

COUNTS = (100, 300, 1000)
# Building a model for each repeat is slow, so there are then this many times fewer.
FEWER_WHEN_REFITTED = 5

LAB = Field("lab", "Lab", "Repeat the experiment many times", "flag", False)
REPLICATES = Field(
    "replicates",
    "Repeats",
    "How many times the experiment is run.",
    "choice",
    300,
    {f"{count:,}": count for count in COUNTS},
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
OUTLIER_SHARE = Field(
    "outlier_share",
    "Share of outliers",
    "Each row's chance of being moved up or down by 10 times the noise's sd.",
    "slider",
    0.05,
    bounds=(0, 0.2),
    step=0.01,
)
SPREAD_RATIO = Field(
    "spread_ratio",
    "Last row's sd ÷ first row's",
    "The sd grows by one factor from row to row along the first predictor. The mean variance stays the same.",
    "slider",
    10.0,
    bounds=(1, 20),
    step=1,
)
SUBJECT_SD = Field(
    "subject_sd",
    "Offsets' sd ÷ noise's sd",
    "All the rows of a subject share an offset. With no subject column, each subject is a run of neighbouring rows.",
    "slider",
    1.0,
    bounds=(0, 3),
    step=0.25,
)
# Each kind of noise has one control for its strength.
STRENGTHS = {
    "correlated": CORRELATION,
    "outliers": OUTLIER_SHARE,
    "changing": SPREAD_RATIO,
    "subjects": SUBJECT_SD,
}
KIND = Field(
    "lab_noise",
    "Noise to try",
    "The kind of noise that the lab draws. The slider below sets its strength, and at its left end there is none.",
    "choice",
    "correlated",
    {
        "Correlated neighbours": "correlated",
        "Outliers": "outliers",
        "Changing spread": "changing",
        "Subjects' offsets": "subjects",
    },
)
REMEDY = Field(
    "lab_remedy",
    "Allow for it in each fit",
    "Fits each repeat with the matching noise model, which it must learn for itself. That is slow, so there are "
    "fewer repeats.",
    "flag",
    False,
)


@dataclass(frozen=True)
class LabSettings(Group):
    is_on: bool = set_by(LAB)
    replicates: int = set_by(REPLICATES)
    has_heavy_tails: bool = set_by(HEAVY_TAILS)
    kind: str = set_by(KIND)
    correlation: float = set_by(CORRELATION)
    outlier_share: float = set_by(OUTLIER_SHARE)
    spread_ratio: float = set_by(SPREAD_RATIO)
    subject_sd: float = set_by(SUBJECT_SD)
    has_remedy: bool = set_by(REMEDY)

    def controls(self, is_refitted: bool) -> list[Field]:
        """Returns the lab's controls. The choices of repeats are labelled with the numbers that would be run."""
        repeats = REPLICATES
        if is_refitted:
            repeats = replace(repeats, choices={str(count // FEWER_WHEN_REFITTED): count for count in COUNTS})
        return [KIND, STRENGTHS[self.kind], REMEDY, HEAVY_TAILS, repeats]
