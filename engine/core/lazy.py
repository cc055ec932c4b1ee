"""Properties that are computed on first use, and take no lock.

Python 3.11's ``cached_property`` has one lock for all instances, so one visitor's long solve would hold up another's
short one. Here two threads that ask at once both compute the value, as they do from Python 3.12 on.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Generic, TypeVar

__all__ = ["Findings", "cached_property", "finding"]

Value = TypeVar("Value")

if TYPE_CHECKING:
    from functools import cached_property  # noqa: TID251
else:

    class cached_property:
        def __init__(self, compute: Callable[[Any], Any]) -> None:
            self._compute, self.__doc__ = compute, compute.__doc__

        def __set_name__(self, owner: type, name: str) -> None:
            self._name = name

        def __get__(self, instance: Any, owner: type | None = None) -> Any:
            if instance is None:
                return self
            return vars(instance).setdefault(self._name, self._compute(instance))


class Findings:
    """Holds what has been worked out about one response. A model replaces its findings whenever they could go stale."""

    def __init__(self) -> None:
        self.by_name: dict[str, Any] = {}


class finding(Generic[Value]):
    """This is a property of a model that is computed on first use, and kept in the model's ``findings``."""

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, model: Any, owner: type | None = None) -> Value:
        if model is None:
            return self  # type: ignore[return-value]
        found, name = model.findings.by_name, self._compute.__name__
        if name not in found:
            found[name] = self._compute(model)
        return found[name]
