"""A figure's caption: what is drawn, how it was fitted, and the plot's own remarks in whole sentences."""

import re

from engine.core.abilities import Ability
from splineviz.analysis.build import Analysis
from splineviz.analysis.clipping import usable_clip
from splineviz.analysis.series.shown import ShownSeries
from splineviz.analysis.table_fit import TableFit
from splineviz.analysis.views import DIFFERENCE
from splineviz.charts.chart import Chart, Frame
from splineviz.charts.marks import sentences
from splineviz.export.method import listed, method_caption, predictor_names, response_names

# A figure opens with the sentence for its view. The fields are the response and the predictors.
VIEWS = {
    ("curve", "constrained_curve", "broken_curve", "periodic_curve", "likelihood_curve", "cycle"): (
        "The figure shows {y} against {x}, with the data as points and the fit as a line."
    ),
    (
        "surface",
        "constrained_surface",
    ): "Colours show the fitted values of {y} over {x}, and dots mark the data's sites.",
    ("error_map",): "Colours show the standard error of the fitted {y}, and dots mark the data's sites.",
    ("relief",): "The surface is the fitted {y} over {x}, and the points are the data.",
    ("gradient",): "Colours show how steeply the fitted {y} changes.",
    ("slope", "periodic_slope", "term_slope"): "The figure shows the slope of the fitted {y}.",
    ("residuals", "residual_map", "fitted_residuals"): "The figure shows the residuals of {y} from the fit.",
    ("terms", "likelihood_terms"): "The figure shows the terms of the fit to {y}.",
    ("profile",): "The figure shows the estimated coefficient of each column of the design.",
    ("phi",): "Colours show the weight φ that predicts a value of {y} from an earlier one.",
    ("variances",): "The figure shows the variance of {y} that its earlier values leave unexplained.",
    ("correlations",): "Colours show the correlation between values of {y} at two times.",
    (DIFFERENCE,): "The figure shows the difference between two series' fits, against {x}.",
    ("observed",): "Each point is a row's fitted {y} against the observed value.",
    ("deconvolved",): "The figure shows the signal that was recovered from {y}.",
    ("paths",): (
        "Each line shows the change in {y} for one standard deviation of a predictor, as the penalty λ grows. "
        "The vertical line marks the λ in use."
    ),
    ("probability_map",): "Colours show a class's estimated probability over {x}, and symbols mark the data.",
    ("probability_curves",): "The curve shows a class's estimated probability against {x}.",
}
# Under a plot in the page there is room only for clipped remarks. These spell them out.
REMARKS = (
    (r"Slope ± s\.e\. of ([^;]+?): ", r"The slope (± standard error) for \1 is "),
    (r"Difference ± s\.e\. of ([^;]+?): ", r"The difference (± standard error) of \1 is "),
    (r"; ([^;:]+?): (?=\S+ ±)", r"; for \1 it is "),
    (r"Follows (.+?), cell by cell\.", r"The map follows \1 in every cell of the raster."),
    (r"Follows (.+?), (on a sample|sampled from)", r"The map follows \1, \2"),
    (r"; colours clipped to the bar\.", ". Values beyond the colour bar take the colour of its nearer end."),
    (r"Contours at ", "Contours are drawn at "),
    (r"Too rough for contours", "The surface is too rough for contours"),
    (r"Drawn at ", "The fit is drawn at "),
    (r"Pale: far from any site\.", "Pale areas are far from any site."),
    (r"Blank (where|beyond|outside)", r"The map is blank \1"),
    (r"Points: all ([\d,]+) in view\.", r"All \1 points in view are drawn."),
    (r"Points: (a .*?sample)", r"The points are \1"),
    (r"Pink dashes: (the fit|contours)", r"Pink dashes show \1"),
    (r", on the colours of all the series\.", " is drawn on a colour scale that all the series share."),
    (r"Clipped to \[0, 1\]", "The probabilities were clipped to [0, 1]"),
    (r"Unconstrained, it runs", "Without its constraints, the estimate runs"),
    (r"Of the smooth part alone: it", "It is of the smooth part alone, and"),
    (r"Colours are clipped to the bar", "Values beyond the colour bar take the colour of its nearer end"),
    (r"Spread in the (low, middle and high thirds): ", r"The residuals' relative spreads in the \1 are "),
    (r"\b(Peak|Trough) at ", r"\1 is at "),
    (r"\b(Peaks|Troughs) at ", r"\1 are at "),
    (r"\bPeak is", "A peak is"),
    (r"\bTrough is", "A trough is"),
    (r"No peak or trough in view", "There is no peak or trough in view"),
    (r"Not listed: (\d+) less prominent", r"Less prominent ones, \1 in all, are not listed"),
    (r"May be noise: ", "Noise may account for "),
    (r"^(\d+%) bands\.", r"Shading shows \1 pointwise Bayesian confidence intervals."),
    (r"log₁₀\(nλ/θ\): ", "The terms' values of log₁₀(nλ/θ) are "),
    (
        r"Smallest eigenvalue of the covariance: fitted (\S+), sample ",
        r"The covariance's smallest eigenvalue is \1, and the sample's is ",
    ),
    (r"Below zero in places", "The fit is below zero in places"),
    (r"(\d+) large ones are named", r"Only \1 large paths are named"),
)


def figure_caption(
    table_fit: TableFit, series: ShownSeries | None, *, view: str, chart: Chart, frame: Frame
) -> str:
    """Says what is drawn, how it was fitted, and all that the plot must say to be exact."""
    analysis = table_fit.analysis
    drawn = series if view == DIFFERENCE or any(layer.series for layer in chart.layers) else None
    return sentences(
        _opening(analysis, drawn, view, chart),
        *_key_sentences(table_fit, drawn, chart),
        method_caption(table_fit, drawn),
        _spelt_out(frame.caption, series, _unit_of_contours(analysis, view)),
    )


def _opening(analysis: Analysis, series: ShownSeries | None, view: str, chart: Chart) -> str:
    opening = next((text for views, text in VIEWS.items() if view in views), None)
    if opening is None:
        return f"This is the plot “{chart.title}” for the fit."
    axes = 2 if chart.is_map or chart.z else 1
    return opening.format(y=response_names(analysis, series), x=listed(predictor_names(analysis)[:axes]))


def _key_sentences(table_fit: TableFit, series: ShownSeries | None, chart: Chart) -> list[str]:
    """Explains the marks that the key has no room to."""
    names, said = {layer.name for layer in chart.layers}, []
    if band := next((layer for layer in chart.layers if layer.name == "band"), None):
        level = f"{table_fit.settings.plots.level:.0%}"
        if "simultaneous" not in band.label:
            said.append(f"Shading shows {level} pointwise Bayesian confidence intervals.")
        elif any(name.startswith("band of ") for name in names):
            assert series
            said.append(
                f"The {level} Bayesian band of {series.title} is simultaneous, and any others are pointwise."
            )
        else:
            said.append(f"Shading shows a simultaneous {level} Bayesian confidence band.")
    if series and "others" in names:
        said.append(f"{series.title} is in colour, and the other series are grey.")
    if chart.is_map and table_fit.analysis.plane:
        clip = usable_clip(table_fit.analysis, table_fit.settings)
        if clip.boundary:
            said.append("The map is clipped to the boundary of the region.")
        if clip.is_land_only:
            said.append("Only land is coloured, with coasts from Natural Earth.")
    if any(layer.label == "boundary" and layer.kind == "contours" for layer in chart.layers):
        said.append("The thick line is the decision boundary.")
    if any(layer.label == "LDA" for layer in chart.layers):
        said.append("LDA and QDA are linear and quadratic discriminant analysis.")
    return said


def _unit_of_contours(analysis: Analysis, view: str) -> str:
    is_in_own_units = view in ("surface", "constrained_surface") and not analysis.model.can(Ability.LINK)
    return analysis.dataset.units.get(analysis.response.name, "") if is_in_own_units else ""


def _spelt_out(remarks: str, series: ShownSeries | None, unit: str) -> str:
    def spacing(found: re.Match[str]) -> str:
        return f"Contours are drawn at intervals of {found[1]} {unit}".strip()

    remarks = re.sub(r"Contours every (\S*\d)", spacing, remarks)
    for clipped, whole in REMARKS:
        remarks = re.sub(clipped, whole, remarks)
    if series and remarks.startswith(f"{series.title}: "):
        return f"What follows is of {series.title}. {remarks.removeprefix(f'{series.title}: ')}"
    if series:
        return remarks.removeprefix(f"{series.title}.").strip()
    return remarks
