"""What the page tells the visitor: work that is under way, what has gone wrong, and what one click would do."""

from collections.abc import Callable
from dataclasses import dataclass

import param

from splineviz.ui.runtime.jobs import Report


@dataclass(frozen=True)
class Offer:
    label: str
    accept: Callable[[], None]


@dataclass(frozen=True)
class Problem:
    message: str
    offers: tuple[Offer, ...] = ()


class Notices(param.Parameterized):
    problem: Problem | None = param.Parameter(doc="Why the last thing asked for failed.")
    reading: Report | None = param.Parameter(doc="Set while a file is being read.")
    exporting: Report | None = param.Parameter(doc="Set while a file is being made.")
