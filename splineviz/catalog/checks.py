"""The checks that stand beside a plot of residuals, while it is on show."""

# The card that gains them as tabs.
CHECKS_CARD = "criterion"
_CHECKS = {
    "residuals": ("normal_quantiles", "against_fitted", "autocorrelation"),
    "residual_map": ("normal_quantiles", "against_fitted"),
    "fitted_residuals": ("normal_quantiles",),
}


def checks_beside(view: str) -> tuple[str, ...]:
    """For this view of the fit's card."""
    return _CHECKS.get(view, ())
