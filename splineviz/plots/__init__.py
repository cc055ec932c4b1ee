"""Charts, by the names that catalog entries give them."""

from typing import Any

from splineviz.plots import (
    classes,
    constrained,
    covariance,
    criteria,
    curves,
    exact,
    lab,
    multigrid,
    relief,
    terms,
)
from splineviz.plots.criterion import CriterionChart
from splineviz.plots.curve import CurveChart, ResidualChart
from splineviz.plots.leverage import LeverageChart
from splineviz.plots.maps import ErrorMapChart, ResidualMapChart, SurfaceChart
from splineviz.plots.ridge import ObservedChart, PathChart
from splineviz.plots.spectrum import DiagnosticChart, LikelihoodSpectrumChart, SignalChart, SpectrumChart

# Each is a Chart class, built from a Subject and a Moment.
CHARTS: dict[str, Any] = {
    "curve": CurveChart,
    "residuals": ResidualChart,
    "surface": SurfaceChart,
    "error_map": ErrorMapChart,
    "residual_map": ResidualMapChart,
    "paths": PathChart,
    "observed": ObservedChart,
    "criterion": CriterionChart,
    "leverage": LeverageChart,
    "spectrum": SpectrumChart,
    "signal": SignalChart,
    "constrained_curve": constrained.ConstrainedCurveChart,
    "constrained_surface": constrained.ConstrainedSurfaceChart,
    "constrained_criterion": constrained.ConstrainedCriterionChart,
    "smoother_spectrum": constrained.SmootherSpectrumChart,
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
    "null_test": criteria.NullTestChart,
    "truncated_criterion": criteria.TruncatedCriterionChart,
    "laplace": criteria.LaplaceChart,
    "broken_curve": curves.BrokenCurveChart,
    "periodic_curve": curves.PeriodicCurveChart,
    "likelihood_curve": curves.LikelihoodCurveChart,
    "deconvolved": curves.DeconvolvedChart,
    "terms": terms.TermChart,
    "profile": terms.ProfileChart,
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
