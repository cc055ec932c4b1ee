"""What has gone wrong, and what one click would do about it."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Offer:
    label: str
    accept: Callable[[], None]


@dataclass(frozen=True)
class Problem:
    message: str
    offers: tuple[Offer, ...] = ()
