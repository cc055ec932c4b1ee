"""One entry a model, in the order of the picker."""

from engine.core.errors import InputError
from splineviz.catalog.constrained import CONSTRAINED, POSTERIOR
from splineviz.catalog.entry import ModelEntry
from splineviz.catalog.families import FAMILIES
from splineviz.catalog.linear import PARTIAL, RIDGE, THIN_PLATE
from splineviz.catalog.multigrid import MULTIGRID

MAIN_MODELS = (RIDGE, THIN_PLATE, PARTIAL, POSTERIOR, MULTIGRID)
MODELS = {entry.name: entry for entry in (*MAIN_MODELS, CONSTRAINED, *FAMILIES)}


def find_model(name: str) -> ModelEntry:
    if name not in MODELS:
        raise InputError(f"There is no model “{name}”. The models are: {', '.join(MODELS)}.")
    return MODELS[name]
