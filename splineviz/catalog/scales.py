"""Which models can smooth on another scale, and which of their options are in a column's units."""

from splineviz.catalog.constrained import POSTERIOR
from splineviz.catalog.covariance import COVARIANCE
from splineviz.catalog.likelihood import GENERALIZED
from splineviz.catalog.linear import DECONVOLUTION
from splineviz.catalog.splines import PERIODIC, SERIES, SPHERE

# A model's name → why that scale would mean nothing for it.
NO_RESPONSE_SCALE = {
    POSTERIOR.name: "its response is a class, not an amount",
    GENERALIZED.name: "it already smooths the logit or the log of the mean",
    DECONVOLUTION.name: "a blur averages the response in its own units",
    COVARIANCE.name: "a covariance cannot be put back into the response's units",
}
NO_PREDICTOR_SCALE = {
    PERIODIC.name: "a period is a fixed step in the predictor's own units",
    SPHERE.name: "its predictors are a longitude and a latitude",
    SERIES.name: "its errors are correlated by steps in the predictor's own units",
    DECONVOLUTION.name: "the blur has a fixed width in the predictor's own units",
    COVARIANCE.name: "its lags are differences in time",
}
# An option → the role whose first column gives it its units.
OPTION_ROLES = {"lower": "y", "upper": "y", "at": "x"}
