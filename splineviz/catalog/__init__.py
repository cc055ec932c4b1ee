"""One entry a model, in the order of the picker."""

from engine.core.errors import InputError
from splineviz.catalog.constrained import CONSTRAINED, POSTERIOR
from splineviz.catalog.covariance import COVARIANCE
from splineviz.catalog.entry import ModelEntry
from splineviz.catalog.likelihood import GENERALIZED
from splineviz.catalog.linear import DECONVOLUTION, RIDGE, SEMINORM
from splineviz.catalog.multigrid import MULTIGRID
from splineviz.catalog.splines import ANOVA, JUMP, PARTIAL, PERIODIC, SERIES, SPHERE, THIN_PLATE

MAIN_MODELS = (RIDGE, THIN_PLATE, PARTIAL, POSTERIOR, MULTIGRID)
FAMILIES = (ANOVA, GENERALIZED, JUMP, PERIODIC, SPHERE, SERIES, DECONVOLUTION, SEMINORM, COVARIANCE)
MODELS = {entry.name: entry for entry in (*MAIN_MODELS, CONSTRAINED, *FAMILIES)}


def find_model(name: str) -> ModelEntry:
    if name not in MODELS:
        raise InputError(f"There is no model “{name}”. The models are: {', '.join(MODELS)}.")
    return MODELS[name]
