"""See and choose how much to smooth. These names are the public API; importing them loads no UI."""

from engine.core.errors import InputError
from engine.models.anova import Anova
from engine.models.constrained import Constrained
from engine.models.covariance import Covariance
from engine.models.deconvolution import Deconvolution
from engine.models.generalized import Generalized
from engine.models.jump import Jump
from engine.models.multigrid import Multigrid
from engine.models.periodic import Periodic
from engine.models.posterior import Posterior
from engine.models.ridge import Ridge
from engine.models.seminorm import Seminorm
from engine.models.series import Series
from engine.models.sphere import Sphere
from engine.models.thin_plate import PartialSpline, ThinPlate
from splineviz.api import example, explore
from splineviz.data.reading import read_table

__all__ = [
    "Anova",
    "Constrained",
    "Covariance",
    "Deconvolution",
    "Generalized",
    "InputError",
    "Jump",
    "Multigrid",
    "PartialSpline",
    "Periodic",
    "Posterior",
    "Ridge",
    "Seminorm",
    "Series",
    "Sphere",
    "ThinPlate",
    "example",
    "explore",
    "read_table",
]
