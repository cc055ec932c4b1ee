"""One entry a model, in the order of the picker."""

from typing import Any

from engine.core.errors import InputError
from engine.core.model import Model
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


def entry_of(model: Model[Any]) -> ModelEntry:
    """Returns the entry of the model's own class, or of the nearest class that it derives from."""
    by_class = {entry.constructor: entry for entry in MODELS.values()}
    return next(by_class[each] for each in type(model).__mro__ if each in by_class)
