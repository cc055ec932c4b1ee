"""Every message from the browser has a ``tag``, and a part has one table from each tag to its handler.

A handler's parameters are the message's fields, and their annotations say what the browser may send.
"""

import inspect
import logging
import math
from collections.abc import Callable, Mapping
from functools import cache
from types import UnionType
from typing import Any, get_args, get_origin

Message = dict[str, Any]
Handlers = Mapping[str, Callable[..., None]]

_log = logging.getLogger("splineviz")


def dispatch(handlers: Handlers, message: object) -> None:
    """Calls the message's handler. A message with an unknown tag, or a missing or ill-typed field, is ignored."""
    tag = message.get("tag") if isinstance(message, dict) else None
    if not (isinstance(message, dict) and isinstance(tag, str) and tag in handlers):
        _log.debug("A message with no known tag was ignored.")
        return
    arguments = {}
    for parameter in _parameters_of(handlers[tag]):
        if parameter.name not in message and parameter.default is not parameter.empty:
            continue
        if parameter.name not in message or not _is_of_type(message[parameter.name], parameter.annotation):
            _log.debug("A message tagged %r was ignored for its field %r.", tag, parameter.name)
            return
        arguments[parameter.name] = message[parameter.name]
    handlers[tag](**arguments)


def _parameters_of(handler: Callable[..., None]) -> list[inspect.Parameter]:
    if inspect.ismethod(handler):
        return _parameters_of_method(handler.__func__)
    return list(inspect.signature(handler).parameters.values())


@cache
def _parameters_of_method(function: Callable[..., None]) -> list[inspect.Parameter]:
    """It is cached by the unbound function, so that the cache keeps no visitor's page alive."""
    return list(inspect.signature(function).parameters.values())[1:]


def _is_of_type(value: object, annotation: Any) -> bool:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is UnionType:
        return any(_is_of_type(value, each) for each in arguments)
    if origin is list:
        return isinstance(value, list) and all(_is_of_type(each, arguments[0]) for each in value)
    if origin is dict:
        return isinstance(value, dict) and all(_is_of_type(each, arguments[1]) for each in value.values())
    if annotation is float:
        # JSON writes a whole number with no point.
        return type(value) is int or (isinstance(value, float) and math.isfinite(value))
    if annotation is int:
        return type(value) is int
    if annotation is bytes:
        return isinstance(value, bytes | bytearray | memoryview)
    return annotation is Any or isinstance(value, annotation)
