"""The former name of ``of_built_model``."""

from splineviz.analysis.of_built_model import analysis_of_built_model as adopt
from splineviz.analysis.of_built_model import as_dates

__all__ = ["adopt", "as_dates"]
