"""A number to be read, with the way to write it."""

import re
from dataclasses import dataclass
from typing import Literal

from splineviz.wording.numbers import number


@dataclass(frozen=True)
class Readout:
    value: float
    digits: int = 3
    style: Literal["significant", "padded", "decimals", "percent"] = "significant"

    def __str__(self) -> str:
        if self.style == "padded":  # significant digits, with their trailing zeros
            text = number(self.value, self.digits)
            missing = self.digits - len(re.sub(r"\D", "", text).lstrip("0"))
            return text if "e" in text or missing <= 0 else text + "." * ("." not in text) + "0" * missing
        if self.style == "significant":
            return number(self.value, self.digits)
        return f"{self.value:,.{self.digits}{'%' if self.style == 'percent' else 'f'}}".replace("-", "−")
