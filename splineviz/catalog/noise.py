"""The role and the options that say what kind of noise a model has."""

from engine.core.noise.description import CHANGING, CORRELATED, OUTLIERS
from engine.core.noise.season import NAMED_PERIODS
from splineviz.catalog.entry import Role
from splineviz.field import Field


def read_period(text: str) -> float | str:
    """Returns a period as a number. A word is left for the model, which knows whether it has dates."""
    word = text.strip().lower()
    try:
        return float(word)
    except ValueError:
        return word if word in NAMED_PERIODS else text


NOISE = Field(
    "noise",
    "Noise",
    "How the noise departs from independent, equal and normal: outliers, changing or correlated.",
    "choices",
    default=(),
    choices={"Outliers": OUTLIERS, "Changing spread": CHANGING, "Correlated neighbours": CORRELATED},
    parse=str,
    rare=True,
    has_several_words=True,
)
SUBJECT = Role(
    "subject",
    "Subject",
    "The column that says whose value each row is. Rows of one subject share an error.",
    required=False,
    rare=True,
    text="labels",
)
SEASON = Field(
    "season",
    "Season",
    "The period of a cycle to fit beside the trend, in the predictor's units. For dates it may be day, week or year.",
    "words",
    default=(),
    parse=read_period,
    rare=True,
    has_several_words=True,
)
