"""See and choose how much to smooth. These names are the public API; importing them loads no UI."""

from splineviz import name_clash  # noqa: F401  (it must be checked before the engine is imported)

# isort: split
from engine.constrained.posterior import Posterior
from engine.constrained.shaped import Constrained
from engine.core.errors import InputError
from engine.core.place_names import use_place_names
from engine.covariance.model import Covariance
from engine.likelihood.model import Generalized
from engine.linear.deconvolution import Deconvolution
from engine.linear.ridge import Ridge
from engine.linear.seminorm import Seminorm
from engine.multigrid.model import Multigrid
from engine.splines.anova import Anova
from engine.splines.jump import Jump
from engine.splines.periodic import Periodic
from engine.splines.series.model import Series
from engine.splines.sphere import Sphere
from engine.splines.thin_plate import PartialSpline, ThinPlate
from splineviz.api import analyse, example, explore, plot
from splineviz.data.place_names import UsualPlaceNames
from splineviz.data.reading import read_table

use_place_names(UsualPlaceNames())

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
    "analyse",
    "example",
    "explore",
    "plot",
    "read_table",
]
