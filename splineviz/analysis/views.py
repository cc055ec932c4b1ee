"""Which views a fit has. The page, its exports and ``sv.plot`` all ask here."""

from engine.core.abilities import Ability
from engine.core.choice import Rule
from engine.core.fit import Fit
from splineviz.analysis.build import Analysis
from splineviz.analysis.cycles import has_many_cycles
from splineviz.catalog.entry import Views

# A view is offered only for a model that has the ability which it needs.
NEEDS = {
    "slope": Ability.SLOPES,
    "periodic_slope": Ability.SLOPES,
    "term_slope": Ability.SLOPES,
    "gradient": Ability.SLOPES,
    "null_test": Ability.NULL_TEST,
    "l_curve": Ability.L_CURVE,
}
# These take the range of a zoom on the curve.
CURVE_SLOPES = ("slope", "periodic_slope")
LAB_VIEWS: Views = {
    "fit": ("fan", "lab_summary", "table"),
    "criterion": ("bias_variance", "lab_coverage"),
    "leverage": ("lab_edf", "lab_lambda"),
    "spectrum": ("lab_loss",),
}
# While a plot of residuals is on show, this card gains its checks as tabs.
CHECKS_CARD = "criterion"
# Only many series have this view.
DIFFERENCE = "difference"
_TABLES = ("table", "outliers", "errors", "grids")
_CHECKS = {
    "residuals": ("normal_quantiles", "against_fitted", "autocorrelation"),
    "residual_map": ("normal_quantiles", "against_fitted"),
    "fitted_residuals": ("normal_quantiles",),
}


def checks_beside(view: str) -> tuple[str, ...]:
    """The checks that go with this view of the fit's card."""
    return _CHECKS.get(view, ())


def tabs_of(analysis: Analysis, fit_view: str = "") -> Views:
    """The tabs of each card, while the fit's card shows this view."""
    model, tabs = analysis.model, {}
    for card, views in analysis.entry.views(model).items():
        tabs[card] = tuple(view for view in views if view not in NEEDS or model.can(NEEDS[view]))
    if has_many_cycles(analysis):
        tabs["fit"] = ("cycle", *tabs["fit"])
    if model.truth is not None and model.can(Ability.LAB):
        tabs["criterion"] += ("bias_variance",)
    # The view that was asked for may be another model's.
    if fit_view in tabs["fit"]:
        tabs[CHECKS_CARD] += checks_beside(fit_view)
    if len(model.noise.down_weighted.rows):
        tabs["fit"] += ("outliers",)
    tabs["fit"] += ("table",)
    return tabs


def figure_views(analysis: Analysis) -> list[str]:
    """Lists the tabs of the fit's card that are plots, and not tables."""
    return [view for view in tabs_of(analysis)["fit"] if view not in _TABLES]


def views_by_name(analysis: Analysis) -> dict[str, str]:
    """Every view, by the names that ``sv.plot`` takes. A card's name stands for its first tab."""
    residuals = next(filter(checks_beside, tabs_of(analysis)["fit"]), "")
    tabs = tabs_of(analysis, residuals)
    names = {card: views[0] for card, views in tabs.items()}
    if residuals:
        names["residuals"] = residuals
    return names | {view: view for views in tabs.values() for view in views}


def extra_rule(fit: Fit) -> Rule | None:
    """The criterion that chose λ, unless it is plain GCV or GML, whose curves are always drawn."""
    return None if fit.rule in (Rule("gcv"), Rule("gml")) else fit.rule
