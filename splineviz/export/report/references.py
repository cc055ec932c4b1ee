"""The works that a paragraph of method can cite, as docs/references.md gives them."""

import re

WISCONSIN = "Department of Statistics, University of Wisconsin"
# The key is how a work is cited. The rest is its entry.
WORKS = {
    "Bates et al. 1986": "Bates, Lindstrom, Wahba and Yandell (1986). GCVPACK: Routines for Generalized Cross "
    f"Validation. Technical Report 775 (revised), {WISCONSIN}.",
    "Blake and Lee 2017": "Blake and Lee (2017). Bivariate Thin-plate Splines Models for Nonparametric Covariance "
    "Estimation with Longitudinal Data. Manuscript.",
    "Fletcher 2012": "Fletcher (2012). Estimating overdispersion when fitting a generalized linear model to sparse "
    "data. Biometrika.",
    "Gu and Wahba 1991": "Gu and Wahba (1991). Minimizing GCV/GML scores with multiple smoothing parameters via the "
    "Newton method. SIAM Journal on Scientific and Statistical Computing 12, 383–398.",
    "Hancock 2002": "Hancock (2002). Finite Element Approximation of Minimum Generalised Cross Validation Bivariate "
    "Thin Plate Smoothing Splines. PhD thesis, Australian National University.",
    "Hansen and O'Leary 1993": "Hansen and O'Leary (1993). The use of the L-curve in the regularization of discrete "
    "ill-posed problems. SIAM Journal on Scientific Computing.",
    "Hutchinson 1989": "Hutchinson (1989). A stochastic estimator of the trace of the influence matrix for Laplacian "
    "smoothing splines. Communications in Statistics: Simulation and Computation.",
    "McCullagh and Nelder 1989": "McCullagh and Nelder (1989). Generalized Linear Models, second edition. Chapman "
    "and Hall.",
    "Oh, Nychka and Lee 2007": "Oh, Nychka and Lee (2007). The role of pseudo data for robust smoothing with "
    "application to wavelet regression. Biometrika.",
    "Schall 1991": "Schall (1991). Estimation in generalized linear models with random effects. Biometrika.",
    "Villalobos 1983": "Villalobos (1983). Estimation of Posterior Probabilities Using Multivariate Smoothing "
    f"Splines and Generalized Cross-Validation. Technical Report 725, {WISCONSIN}.",
    "Wahba 1990": "Wahba (1990). Spline Models for Observational Data. CBMS-NSF Regional Conference Series in "
    "Applied Mathematics, SIAM.",
}


def cited_in(paragraph: str) -> list[str]:
    without_brackets = re.sub(r"[()]", "", paragraph)
    return [entry for citation, entry in WORKS.items() if citation in without_brackets]
