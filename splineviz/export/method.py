"""The method of a fit in whole sentences: a short caption, and a paragraph that could go into a paper.

Every work that is cited here is in docs/references.md.
"""

from collections.abc import Sequence

from engine.core.abilities import Ability
from engine.core.choice import NEED_SIGMA
from engine.core.fit import Fit
from engine.core.noise.description import CHANGING, CORRELATED, OUTLIERS
from splineviz.analysis.build import Analysis
from splineviz.analysis.maps import latitude_axis
from splineviz.analysis.series.shown import ShownSeries, series_title
from splineviz.analysis.table_fit import TableFit
from splineviz.charts.marks import sentences
from splineviz.wording.numbers import date_in_words, number

MOST_NAMED = 6
WAHBA = "Wahba 1990"
# For each model, these are its name in a sentence and the works that it rests on.
MODELS = {
    "tps": ("a thin plate smoothing spline", f"{WAHBA}; Bates et al. 1986"),
    "partial": ("a partial thin plate spline", f"{WAHBA}; Bates et al. 1986"),
    "anova": ("an additive smoothing spline", f"{WAHBA}; Gu and Wahba 1991"),
    "jump": ("a smoothing spline with a break", WAHBA),
    "periodic": ("a periodic smoothing spline", WAHBA),
    "sphere": ("a smoothing spline on the sphere", WAHBA),
    "series": ("a smoothing spline", WAHBA),
    "ridge": ("ridge regression", "Bates et al. 1986"),
    "deconvolution": ("regularised deconvolution", WAHBA),
    "seminorm": ("penalised least squares", "Bates et al. 1986"),
    "generalized": ("a penalised likelihood spline", f"{WAHBA}; McCullagh and Nelder 1989"),
    "constrained": ("a constrained thin plate spline", f"Villalobos 1983; {WAHBA}"),
    "posterior": ("a thin plate spline constrained to give class probabilities", "Villalobos 1983"),
    "multigrid": ("a finite element approximation to a thin plate spline", "Hancock 2002"),
    "covariance": ("a smoothed regression of each value on the subject's earlier ones", "Blake and Lee 2017"),
}
# For each criterion, these are the same.
CRITERIA = {
    "gcv": ("generalised cross-validation", WAHBA),
    "gml": ("generalised maximum likelihood", WAHBA),
    "ocv": ("leave-one-out cross-validation", WAHBA),
    "ubr": ("an unbiased estimate of risk", WAHBA),
    "ubre": ("an unbiased estimate of risk", WAHBA),
    "iterated_ubr": ("an iterated unbiased estimate of risk", WAHBA),
    "discrepancy": ("the discrepancy principle", WAHBA),
    "lcurve": ("the corner of the L-curve", "Hansen and O'Leary 1993"),
    "schall": ("fixed-point iteration", "Schall 1991"),
}
# Each option that was given adds a sentence, with its value in place of the braces.
OPTIONS = {
    "order": "The penalty was on derivatives of order {}.",
    "knots": "The basis had at most {} knots, spread through the data.",
    "truncate": "The design's weakest directions were dropped, to a relative tolerance of {}.",
    "interactions": "Interactions between predictors were included.",
    "additive": "Each predictor had a curve of its own.",
    "period": "The period was {}.",
    "width": "The width of the blur was {}.",
    "lower": "The fit had a lower bound of {}.",
    "upper": "The fit had an upper bound of {}.",
    "shape": "The fit was constrained to be {}.",
}
PENALTIES = {
    "identity": "the coefficients",
    "difference": "first differences of the coefficients",
    "second_difference": "second differences of the coefficients",
}


def method_paragraph(table_fit: TableFit, series: ShownSeries | None = None) -> str:
    """Returns the whole method, with its citations. With ``series`` it speaks of them all."""
    analysis, fit = table_fit.analysis, table_fit.fit
    fits = list(series.fits.values()) if series else [fit]
    return sentences(
        _model_sentence(analysis, fit, series, is_cited=True),
        *_data_sentences(analysis),
        *_option_sentences(analysis, fit, is_one_fit=series is None),
        *_noise_sentences(analysis, fits),
        _smoothing_sentence(analysis, fits, is_cited=True),
        _error_sentence(table_fit) if series is None else "",
        _interval_sentence(analysis),
        "The computations were made with splineviz.",
    )


def method_caption(table_fit: TableFit, series: ShownSeries | None = None) -> str:
    """Returns the method in two or three sentences, with no citations."""
    analysis, fit = table_fit.analysis, table_fit.fit
    fits = list(series.fits.values()) if series else [fit]
    allowances = _allowances(analysis)
    return sentences(
        _model_sentence(analysis, fit, series, is_cited=False),
        *_data_sentences(analysis),
        f"The fit allows for {listed(allowances)}." if allowances else "",
        _smoothing_sentence(analysis, fits, is_cited=False),
    )


def predictor_names(analysis: Analysis) -> list[str]:
    names, latitude = list(analysis.recipe.columns["x"]), latitude_axis(analysis)
    if latitude is not None:
        names[latitude], names[1 - latitude] = "latitude", "longitude"
    return names


def listed(names: Sequence[str]) -> str:
    if len(names) > MOST_NAMED:
        return f"{len(names):,} columns from {names[0]} to {names[-1]}"
    if len(names) == 1:
        return names[0]
    return f"{', '.join(names[:-1])} and {names[-1]}"


def response_names(analysis: Analysis, series: ShownSeries | None) -> str:
    return listed(analysis.recipe.columns["y"]) if series else analysis.response.name


def _model_sentence(analysis: Analysis, fit: Fit, series: ShownSeries | None, is_cited: bool) -> str:
    recipe = analysis.recipe
    model, works = MODELS[analysis.entry.name]
    is_cubic = len(analysis.names("x")) == 1 and recipe.options.get("order") in (None, 2)
    if is_cubic and analysis.entry.name in ("tps", "partial"):
        model = "a cubic smoothing spline"
    if is_cited:
        model += f" ({works})"
    text = f"The dependence of {response_names(analysis, series)} on {listed(predictor_names(analysis))}"
    if analysis.entry.name == "covariance":
        text = (
            f"The covariance of {response_names(analysis, series)} over {listed(predictor_names(analysis))}"
        )
    text += f" was estimated by {model}"
    if covariates := recipe.columns.get("covariates"):
        text += f", with {'linear terms' if len(covariates) > 1 else 'a linear term'} in {listed(covariates)}"
    if series is None:
        whose = f" of {series_title(analysis)}" if recipe.by else ""
        return f"{text}, from {len(analysis.rows.given):,} observations{whose}."
    rows = sum(len(each.rows.given) for each in series.analyses.values())
    split = f", split by {recipe.by}" if recipe.by else ""
    return (
        f"{text}, separately for each of {len(series.fits):,} series{split} ({rows:,} observations in all)."
    )


def _data_sentences(analysis: Analysis) -> list[str]:
    recipe, said = analysis.recipe, []
    if recipe.where:
        conditions = [f"{name} is {' or '.join(map(str, values))}" for name, values in recipe.where.items()]
        said.append(f"Only rows where {' and '.join(conditions)} were used.")
    for column in analysis.dataset.from_rasters:
        if column in analysis.needed_columns:
            said.append(f"Each site's {column} was taken from a raster.")
    if recipe.row_edits:
        said.append("Some rows were left out, added or changed by hand.")
    if scale := analysis.response.scale:
        said.append(f"The response was smoothed on a {scale.words} scale, and transformed back.")
    if recipe.logged:
        said.append(f"A log scale was used for {listed(recipe.logged)}.")
    if analysis.is_projected:
        said.append("Longitude and latitude were projected to kilometres.")
    return said


def _option_sentences(analysis: Analysis, fit: Fit, is_one_fit: bool) -> list[str]:
    columns, options, said = analysis.recipe.columns, analysis.recipe.options, []
    if linked := analysis.linked(fit):
        family = linked.model.family
        name = family.words.replace("poisson", "Poisson").replace("quasi", "quasi-")
        said.append(f"The response was taken to be {name}, with a {family.link_name} link.")
        if family.is_quasi:
            said.append("The dispersion was estimated as by Fletcher (2012).")
    roles = {"weights": "weights", "trials": "numbers of trials", "exposure": "exposures"}
    said += [
        f"The {words} were given by {columns[role][0]}." for role, words in roles.items() if columns.get(role)
    ]
    if fit.model.divided_by != "none":
        divisor = "range" if fit.model.divided_by == "range" else "standard deviation"
        said.append(f"Each predictor was divided by its {divisor}.")
    for name, sentence in OPTIONS.items():
        value = options.get(name)
        if value is not None and value is not False and value != ():
            said.append(sentence.format(_option_in_words(value)))
    if penalty := analysis.entry.option_in(options, "penalty"):
        said.append(f"The penalty was on {PENALTIES[penalty]}.")
    if is_one_fit and analysis.entry.name == "jump":
        said.append(_break_sentence(analysis, fit))
    if analysis.entry.name == "multigrid":
        said.append("On large grids, the degrees of freedom are a stochastic estimate (Hutchinson 1989).")
    return said


def _option_in_words(value: object) -> str:
    if isinstance(value, list | tuple):
        return listed(value)
    return number(value, 6) if isinstance(value, int | float) else str(value).replace(",", " and ")


def _break_sentence(analysis: Analysis, fit: Fit) -> str:
    kind = analysis.entry.option_in(analysis.recipe.options, "kind")
    place = float(analysis.predictor().to_table(fit.model.breaks[0]))
    words = date_in_words(place) if analysis.is_date("x") else number(place, 6)
    return f"The break was a {kind} at {analysis.predictor().name} = {words}."


def _allowances(analysis: Analysis) -> list[str]:
    noise = analysis.model.noise
    kinds = {OUTLIERS: "outliers", CHANGING: "a changing spread of the noise"}
    allowances = [words for kind, words in kinds.items() if kind in noise.kinds]
    if _is_correlated(analysis):
        allowances.append("correlated errors")
    if noise.subjects:
        allowances.append(f"repeated measures on each {analysis.recipe.columns['subject'][0]}")
    if noise.periods:
        allowances.append(f"a season of period {_periods(analysis)}")
    return allowances


def _is_correlated(analysis: Analysis) -> bool:
    noise = analysis.model.noise
    return CORRELATED in noise.kinds or noise.correlation is not None


def _periods(analysis: Analysis) -> str:
    unit = "days" if analysis.is_date("x") else analysis.dataset.units.get(analysis.predictor().name, "")
    return f"{listed([number(period, 6) for period in analysis.model.noise.periods])} {unit}".strip()


def _noise_sentences(analysis: Analysis, fits: Sequence[Fit]) -> list[str]:
    noise, said = analysis.model.noise, []
    if noise.periods:
        said.append(
            f"A season of period {_periods(analysis)} was fitted beside the trend, as a sum of sinusoids."
        )
    if OUTLIERS in noise.kinds:
        count = sum(len(fit.model.noise.down_weighted.rows) for fit in fits)
        said.append(
            "Outliers were sought with pseudo data (Oh, Nychka and Lee 2007) and down-weighted, "
            f"which left {count:,} of the observations with under half of their weight."
        )
    if CHANGING in noise.kinds:
        said.append(
            "The variance of the noise was estimated by a smooth gamma regression on the squared residuals, "
            "and each observation was weighted by its reciprocal."
        )
    if _is_correlated(analysis):
        correlations = _span([fit.model.noise.correlation or 0.0 for fit in fits], "{:.2f}")
        said.append(
            f"The errors were taken to be first-order autoregressive, with correlation {correlations}."
        )
    if noise.subjects:
        deviations = _span([fit.subject_sd for fit in fits], "{:.3g}")
        said.append(
            f"Observations with the same {analysis.recipe.columns['subject'][0]} shared a random offset, "
            f"with standard deviation {deviations}."
        )
    return said


def _span(values: Sequence[float], form: str) -> str:
    ends = dict.fromkeys(form.format(end).replace("-", "−") for end in (min(values), max(values)))
    return " to ".join(ends)


def _smoothing_sentence(analysis: Analysis, fits: Sequence[Fit], is_cited: bool) -> str:
    fit, recipe = fits[0], analysis.recipe
    subject = "The smoothing parameter"
    if recipe.has_series and (recipe.same_lambda or recipe.smoothing.lam is not None):
        subject = "One smoothing parameter for all the series"
    elif len(fits) > 1:
        subject = "Each series' smoothing parameter"
    if is_cited and len({each.lam for each in fits}) == 1:
        subject += f" (λ = {number(fit.lam)})"
    edf = _span([each.edf for each in fits], "{:.1f}")
    return f"{subject} was {_how_chosen(analysis, fit, is_cited)}, giving {edf} effective degrees of freedom."


def _how_chosen(analysis: Analysis, fit: Fit, is_cited: bool) -> str:
    smoothing = analysis.recipe.smoothing
    criterion = fit.criterion
    if criterion is None:
        return "set by hand"
    words, works = CRITERIA[criterion]
    if criterion == "gml" and analysis.model.can(Ability.LINK):
        words = "a Laplace approximation to the marginal likelihood"
    if analysis.entry.name in ("constrained", "posterior"):
        words, works = f"a constrained form of {words}", "Villalobos 1983"
    if is_cited:
        words += f" ({works})"
    if fit.rule and fit.rule.cost != 1:
        words += f" with a cost of {fit.rule.cost:g} for each degree of freedom"
    if criterion in NEED_SIGMA and smoothing.sigma:
        words += f" with a known noise level of {number(smoothing.sigma)}"
    return f"chosen by {words}"


def _error_sentence(table_fit: TableFit) -> str:
    analysis, error = table_fit.analysis, table_fit.cv_rmse
    if error is None:
        return ""
    left_out = "subject" if analysis.model.noise.subjects else "observation"
    size = f"{number(error)} {analysis.dataset.units.get(analysis.response.name, '')}".strip()
    return f"With each {left_out} left out in turn, the root mean square error of prediction was {size}."


def _interval_sentence(analysis: Analysis) -> str:
    if not analysis.model.can(Ability.STANDARD_ERRORS):
        return ""
    known = "the smoothing parameter"
    if not analysis.model.noise.is_plain:
        known += " and the model of the noise"
    return f"Standard errors and intervals are Bayesian ({WAHBA}), and treat {known} as known."
