"""See and choose how much to smooth. These names are the public API; importing them loads no UI."""

from engine.core.errors import InputError
from engine.models.constrained import Constrained
from engine.models.multigrid import Multigrid
from engine.models.posterior import Posterior
from engine.models.ridge import Ridge
from engine.models.thin_plate import PartialSpline, ThinPlate
from splineviz.data.reading import read_table

__all__ = [
    "Constrained",
    "InputError",
    "Multigrid",
    "PartialSpline",
    "Posterior",
    "Ridge",
    "ThinPlate",
    "read_table",
]
