"""See and choose how much to smooth. These names are the public API; importing them loads no UI.

Each is imported when it is first used, so that the command can give its help without the numerical libraries.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from splineviz import name_clash  # noqa: F401  (it must be checked before the engine is imported)

# isort: split
from engine.core.place_names import use_place_names
from splineviz.data.place_names import UsualPlaceNames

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

_MODULES = {
    "Anova": "engine.splines.anova",
    "Constrained": "engine.constrained.shaped",
    "Covariance": "engine.covariance.model",
    "Deconvolution": "engine.linear.deconvolution",
    "Generalized": "engine.likelihood.model",
    "InputError": "engine.core.errors",
    "Jump": "engine.splines.jump",
    "Multigrid": "engine.multigrid.model",
    "PartialSpline": "engine.splines.thin_plate",
    "Periodic": "engine.splines.periodic",
    "Posterior": "engine.constrained.posterior",
    "Ridge": "engine.linear.ridge",
    "Seminorm": "engine.linear.seminorm",
    "Series": "engine.splines.series.model",
    "Sphere": "engine.splines.sphere",
    "ThinPlate": "engine.splines.thin_plate",
    "analyse": "splineviz.api",
    "example": "splineviz.api",
    "explore": "splineviz.api",
    "plot": "splineviz.api",
    "read_table": "splineviz.data.reading",
}

if TYPE_CHECKING:
    from engine.constrained.posterior import Posterior
    from engine.constrained.shaped import Constrained
    from engine.core.errors import InputError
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
    from splineviz.data.reading import read_table
else:
    # A type checker must not see this, or it would accept any misspelt name.
    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(_MODULES[name]), name)
        return value


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
