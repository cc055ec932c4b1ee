"""What the plots draw. A chart offers the controls that it heeds."""

from dataclasses import dataclass

from splineviz.field import Field
from splineviz.settings.group import Group, set_by

LEVEL = Field(
    "level",
    "Level of the bands",
    "The share of the true values, or of new observations, that a band should cover on average.",
    "choice",
    0.95,
    {f"{level:.0%}": level for level in (0.5, 0.8, 0.9, 0.95, 0.99)},
    rare=True,
)
MISSES = Field(
    "misses", "Mark the band's misses", "Marks the true values that lie outside the band.", "flag", False
)
PREDICTION = Field(
    "prediction_band",
    "Band for new observations",
    "A wider band, which adds the noise of an observation of weight 1 to the doubt about the curve.",
    "flag",
    False,
    rare=True,
)
SIMULTANEOUS = Field(
    "simultaneous_band",
    "Simultaneous band",
    "A wider band, which holds the whole curve at once and not each point on average.",
    "flag",
    False,
    rare=True,
)
DRAWS = Field(
    "draws",
    "Draws from the posterior",
    "Curves that could have given these data, drawn at random. The fit is the mean of all such curves.",
    "flag",
    False,
    rare=True,
)
BLANK = Field(
    "blank",
    "Blank far from the data",
    "Hides the parts of the map, and of its exported grids, that no site is near.",
    "flag",
    False,
)
LAND_ONLY = Field(
    "land_only",
    "Land only",
    "Hides the sea on the map, and in its exported grids. The coast is at 1:50 million, so it can be a few km out.",
    "flag",
    False,
    rare=True,
)
OUTLINES = Field(
    "outlines", "Coastlines and borders", "Draws coasts, national borders and US state lines.", "flag", True
)
SMOOTH_PART = Field(
    "smooth_part",
    "The smooth part alone",
    "Holds the raster's column at one value, in place of its value in each cell.",
    "flag",
)
RIVALS = Field(
    "rivals",
    "Compare LDA and QDA",
    "Adds linear and quadratic discriminant analysis, under the same priors.",
    "flag",
    True,
)
LOGISTIC = Field(
    "logistic",
    "Compare the logistic spline",
    "Villalobos's log-ratio estimate, at its own λ. With over two classes, each against the rest.",
    "flag",
    False,
)
FAN = Field(
    "fan",
    "Fan of fits by",
    "The criterion that chose each curve's λ.",
    "choice",
    "gcv",
    {"GCV": "gcv", "GML": "gml"},
)
# The choices of these three depend on the data, so their charts fill them in.
SHOWN_CLASS = Field("class", "Class shown", "The class whose probability is drawn.", "choice")
TERM = Field("term", "Term shown", "One term in its own units, or all the main effects together.", "choice")
SLOPE_ALONG = Field("along", "Slope along", "The predictor that is varied.", "choice")


@dataclass(frozen=True)
class PlotSettings(Group):
    level: float = set_by(LEVEL)
    marks_misses: bool = set_by(MISSES)
    has_prediction_band: bool = set_by(PREDICTION)
    has_simultaneous_band: bool = set_by(SIMULTANEOUS)
    has_draws: bool = set_by(DRAWS)
    blanks_far_cells: bool = set_by(BLANK)
    is_land_only: bool = set_by(LAND_ONLY)
    has_outlines: bool = set_by(OUTLINES)
    is_smooth_part: bool | None = set_by(SMOOTH_PART)  # None until the user has chosen
    has_discriminants: bool = set_by(RIVALS)
    has_logistic_spline: bool = set_by(LOGISTIC)
    fan_criterion: str = set_by(FAN)
    shown_class: int | None = set_by(SHOWN_CLASS)
    term: str | None = set_by(TERM)
    slope_along: str | None = set_by(SLOPE_ALONG)
