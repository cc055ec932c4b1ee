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
        if self.style == "significant":
            return number(self.value, self.digits)
        if self.style == "padded":
            return _with_trailing_zeros(number(self.value, self.digits), self.digits)
        kind = "%" if self.style == "percent" else "f"
        return f"{self.value:,.{self.digits}{kind}}".replace("-", "−")


def _with_trailing_zeros(text: str, digits: int) -> str:
    """Pads a written number until it shows so many significant digits."""
    missing = digits - len(re.sub(r"\D", "", text).lstrip("0"))
    if "e" in text or missing <= 0:
        return text
    if "." not in text:
        text += "."
    return text.ljust(len(text) + missing, "0")
