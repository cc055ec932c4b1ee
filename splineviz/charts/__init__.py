"""Charts, by the names that catalog entries give them."""

from typing import Any

from splineviz.charts.diagnostics import criterion_variants, lab, multigrid, residual_checks
from splineviz.charts.diagnostics.criterion import CriterionChart
from splineviz.charts.diagnostics.l_curve import LCurveChart
from splineviz.charts.diagnostics.leverage import LeverageChart
from splineviz.charts.diagnostics.long_spectrum import EvenSpectrumChart
from splineviz.charts.diagnostics.null_model import NullTestChart
from splineviz.charts.diagnostics.spectrum import (
    DiagnosticChart,
    LikelihoodSpectrumChart,
    SignalChart,
    SmootherSpectrumChart,
    SpectrumChart,
)
from splineviz.charts.fit import (
    classes,
    constrained,
    covariance,
    cycle,
    exact,
    profile,
    relief,
    residuals,
    slope,
    special_curves,
    terms,
)
from splineviz.charts.fit.curve import CurveChart
from splineviz.charts.fit.difference import DifferenceChart
from splineviz.charts.fit.gradient import GradientChart
from splineviz.charts.fit.maps import ErrorMapChart, SurfaceChart
from splineviz.charts.fit.ridge import ObservedChart, PathChart
from splineviz.charts.fit.table import DownWeightedSheet, RowSheet
from splineviz.charts.view import View

CHARTS: dict[str, type[View[Any]]] = {
    "table": RowSheet,
    "outliers": DownWeightedSheet,
    "difference": DifferenceChart,
    "curve": CurveChart,
    "residuals": residuals.CurveResiduals,
    "slope": slope.SlopeChart,
    "periodic_slope": cycle.PeriodicSlopeChart,
    "term_slope": slope.TermSlopeChart,
    "gradient": GradientChart,
    "surface": SurfaceChart,
    "error_map": ErrorMapChart,
    "residual_map": residuals.MapResiduals,
    "fitted_residuals": residuals.FittedResiduals,
    "against_fitted": residual_checks.AgainstFittedChart,
    "normal_quantiles": residual_checks.NormalQuantileChart,
    "autocorrelation": residual_checks.AutocorrelationChart,
    "paths": PathChart,
    "observed": ObservedChart,
    "criterion": CriterionChart,
    "leverage": LeverageChart,
    "l_curve": LCurveChart,
    "spectrum": SpectrumChart,
    "signal": SignalChart,
    "even_spectrum": EvenSpectrumChart,
    "constrained_curve": constrained.ConstrainedCurveChart,
    "constrained_surface": constrained.ConstrainedSurfaceChart,
    "constrained_criterion": criterion_variants.ConstrainedCriterionChart,
    "smoother_spectrum": SmootherSpectrumChart,
    "probability_map": classes.ProbabilityMapChart,
    "probability_curves": classes.ProbabilityCurveChart,
    "errors": classes.ErrorSheet,
    "multigrid_criterion": multigrid.MultigridCriterionChart,
    "multigrid_leverage": multigrid.MultigridLeverageChart,
    "grids": multigrid.GridSheet,
    "change": multigrid.ChangeChart,
    "convergence": multigrid.ConvergenceChart,
    "trace": multigrid.TraceChart,
    "updates": multigrid.UpdateChart,
    "exact_curve": exact.ExactCurveChart,
    "exact_map": exact.ExactMapChart,
    "diagnostic": DiagnosticChart,
    "likelihood_spectrum": LikelihoodSpectrumChart,
    "null_test": NullTestChart,
    "truncated_criterion": criterion_variants.TruncatedCriterionChart,
    "laplace": criterion_variants.LaplaceChart,
    "broken_curve": special_curves.BrokenCurveChart,
    "periodic_curve": cycle.PeriodicCurveChart,
    "cycle": cycle.CycleChart,
    "likelihood_curve": special_curves.LikelihoodCurveChart,
    "deconvolved": special_curves.DeconvolvedChart,
    "terms": terms.TermChart,
    "likelihood_terms": terms.LikelihoodTermChart,
    "profile": profile.ProfileChart,
    "phi": covariance.PhiChart,
    "variances": covariance.VarianceChart,
    "correlations": covariance.CorrelationChart,
    "relief": relief.ReliefChart,
    "fan": lab.FanChart,
    "lab_summary": lab.SummarySheet,
    "bias_variance": lab.BiasVarianceChart,
    "lab_coverage": lab.CoverageChart,
    "lab_edf": lab.EdfSpread,
    "lab_lambda": lab.LambdaSpread,
    "lab_loss": lab.LossSpread,
}
