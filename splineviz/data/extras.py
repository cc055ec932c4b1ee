"""What to tell the user when another library reads their file, and is absent or fails."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from engine.core.errors import InputError


def missing_extra(name: str, what: str, extra: str, other_format: str = "CSV") -> InputError:
    return InputError(
        f"{name} is {what}, which needs an optional extra. Install it with "
        f'pip install "splineviz[{extra}]", or save it as {other_format}.'
    )


@contextmanager
def reading_by_library(name: str, what: str) -> Iterator[None]:
    """Turns any failure into a refusal. These libraries raise errors of every type for a damaged file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception:
        raise InputError(
            f"{name} could not be read as {what}: it may be damaged or cut off. Fetch it again, or save it as CSV."
        ) from None
