"""A group of settings is a dataclass whose fields are each declared by the control that sets it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Self

from splineviz.field import Field


def set_by(control: Field) -> Any:
    """Declares a member of a group. It takes its default, its key in files and its checks from the control."""
    return field(default=control.default, metadata={"control": control})


@dataclass(frozen=True)
class Group:
    @classmethod
    def from_plain(cls, plain: Mapping[str, Any]) -> Self:
        """A value that its control could not have given is passed over."""
        controls = cls._controls()
        return cls(**{member: each.or_default(plain.get(each.name)) for member, each in controls.items()})

    def to_plain(self) -> dict[str, Any]:
        """The values that differ from their defaults, by their keys in files and links."""
        values = vars(self)
        controls = self._controls()
        return {
            each.name: values[member] for member, each in controls.items() if values[member] != each.default
        }

    @classmethod
    def _controls(cls) -> dict[str, Field]:
        return {each.name: each.metadata["control"] for each in fields(cls) if "control" in each.metadata}


def with_prefix(prefix: str, values: Mapping[str, Any]) -> dict[str, Any]:
    """The keys in a file for settings that there is one of for each column or class."""
    return {prefix + name: value for name, value in values.items()}


def without_prefix(prefix: str, plain: Mapping[str, Any]) -> dict[str, Any]:
    return {key.removeprefix(prefix): value for key, value in sorted(plain.items()) if key.startswith(prefix)}
