"""The files that a command writes: checked before the work, and put in place only when all are whole."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pandas as pd

from engine.core.errors import InputError
from splineviz.export.tables import write_csv

# Writes a file, and any that go beside it, at the path that it is given.
Writer = Callable[[Path], object]


def csv_writer(make_table: Callable[[], pd.DataFrame]) -> Writer:
    def write(path: Path) -> None:
        with path.open("wb") as file:
            write_csv(make_table(), file)

    return write


def check_outputs(outputs: Mapping[str, Path], inputs: Sequence[Path]) -> None:
    """Refuses an output that cannot or must not be written. ``outputs`` are by the flag that asks for each."""
    earlier: dict[str, Path] = {}
    for flag, path in outputs.items():
        with _writing(path):
            if any(_is_same(path, each) for each in inputs):
                raise InputError(
                    f"{flag} names the file being read, {path}, which would be lost. Choose another name."
                )
            if other := next((name for name, each in earlier.items() if _is_same(path, each)), None):
                raise InputError(f"{other} and {flag} both name {path}. Give each a file of its own.")
            if why := _why_not_writable(path):
                raise InputError(f"Cannot write {path}: {why}. Choose another path.")
        earlier[flag] = path


def write_all(writers: Mapping[Path, Writer]) -> None:
    """A failure or an interruption while they are being made leaves every path as it was."""
    with ExitStack() as stack:
        drafts: dict[Path, Path] = {}
        for path, write in writers.items():
            with _writing(path):
                beside = _real(path).parent if _can_be_replaced(path) else None
                folder = stack.enter_context(tempfile.TemporaryDirectory(prefix=".splineviz-", dir=beside))
                write(Path(folder, path.name))
                drafts |= {draft: path.with_name(draft.name) for draft in Path(folder).iterdir()}
        for draft, path in drafts.items():
            with _writing(path):
                _put_in_place(draft, path)


def _put_in_place(draft: Path, path: Path) -> None:
    if _can_be_replaced(path):
        if path.exists():
            shutil.copymode(path, draft)
        shutil.move(draft, _real(path))
    else:
        with draft.open("rb") as source, path.open("wb") as destination:
            shutil.copyfileobj(source, destination)


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}. Choose another path.") from None


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _can_be_replaced(path: Path) -> bool:
    """A pipe or a device, such as /dev/stdout, is written into instead."""
    is_stream = str(path.absolute()).startswith(("/dev/std", "/dev/fd/")) or (
        path.exists() and not path.is_file()
    )
    return not is_stream and os.access(_real(path).parent, os.W_OK)


def _is_same(first: Path, second: Path) -> bool:
    return first.samefile(second) if first.exists() and second.exists() else _real(first) == _real(second)


def _why_not_writable(path: Path) -> str | None:
    if path.is_dir():
        return "it is a folder"
    if not (path.exists() or _real(path).parent.is_dir()):
        return f"there is no folder {path.parent}"
    return (
        None if os.access(path if path.exists() else _real(path).parent, os.W_OK) else "permission is denied"
    )
