"""A number to be read, with the way to write it."""

from dataclasses import dataclass
from typing import Literal

from splineviz.charts.marks import number


@dataclass(frozen=True)
class Reading:
    value: float
    digits: int = 3
    style: Literal["significant", "decimals", "percent"] = "significant"

    def __str__(self) -> str:
        if self.style == "significant":
            return number(self.value, self.digits)
        return f"{self.value:,.{self.digits}{'%' if self.style == 'percent' else 'f'}}".replace("-", "−")
