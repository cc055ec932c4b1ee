"""What a report is of, and the plain pieces that its sections are made of."""

from collections.abc import Mapping
from dataclasses import dataclass

from splineviz.analysis.build import Analysis
from splineviz.analysis.recipe import Recipe
from splineviz.analysis.series.shown import ShownSeries, series_title
from splineviz.analysis.table_fit import TableFit


@dataclass(frozen=True, eq=False, kw_only=True)
class Subject:
    """With ``series``, ``table_fit`` is the picked one's."""

    table_fit: TableFit
    table_fits: Mapping[str, TableFit]  # every series that was fitted, or the one fit under an empty name
    recipe: Recipe  # the one that repeats the fit
    series: ShownSeries | None = None

    @property
    def analysis(self) -> Analysis:
        return self.table_fit.analysis

    def titles_of(self, names: list[str]) -> str:
        return "; ".join(series_title(self.table_fits[name].analysis) for name in names)

    @property
    def has_named_table(self) -> bool:
        return bool(self.recipe.example or self.analysis.dataset.file_name)


@dataclass(frozen=True, kw_only=True)
class Table:
    header: list[str]
    lines: list[list[str]]  # one that is shorter than the header ends in a cell that spans the rest
    remark: str = ""


@dataclass(frozen=True, kw_only=True)
class Attachment:
    name: str
    label: str
    content: bytes
