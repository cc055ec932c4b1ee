"""Unpacks a file, and then sees what it is. Every file that a user gives comes in this way."""

import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from enum import Enum
from pathlib import Path
from typing import IO, Any

from engine.core.errors import InputError
from splineviz.data.limits import MAX_BYTES, MAX_WRITTEN_BYTES, check_size
from splineviz.data.packed import Packed, packed_in
from splineviz.data.vector_files import holds_only_polygons

ANALYSIS_FORMAT = "splineviz analysis"
TIFF_STARTS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
BYTE_ORDER_MARK = b"\xef\xbb\xbf"
# So much of a file's start tells what it is.
HEAD_BYTES = 200_000
# A packed export may be packed once more, to be mailed.
MAX_PACKINGS = 2
_ASCII_GRID = re.compile(rb"\s*(ncols|nrows|[xy]llc\w+|cellsize)[ \t]+[-+.\d]+\s*[\r\n]", re.IGNORECASE)
_LESSON_KEYS = (rb"(?m)^title *= *[\"']", rb"(?m)^(\[\[step\]\]|step *= *\[)")
_POLYGON, _POINT = (re.compile(rb'"type"\s*:\s*"%b"' % kind) for kind in (rb"(Multi)?Polygon", b"Point"))
_HEADER_OF_RESULTS = re.compile(rb"[^\n]*,(fitted,residual,|predicted[,\n]|P\()")


class Kind(Enum):
    TABLE = "table"
    ANALYSIS = "saved analysis"
    RASTER = "raster"
    LESSON = "lesson"
    BOUNDARY = "boundary"


_HOW_TO_OPEN = {
    Kind.TABLE: "Open it as the data",
    Kind.ANALYSIS: "Open it as the data",
    Kind.RASTER: "Fit a table of stations, and then add the raster to it (in the command, with --covariate-grid)",
    Kind.LESSON: "Open it in the page with “Upload a table”, or give its folder to the command with --lessons",
    Kind.BOUNDARY: "Fit a table of stations, and then clip its map to the boundary (in the command, with --mask). To "
    "fit the polygons themselves, export their centroids",
}


@dataclass(frozen=True)
class File:
    kind: Kind
    name: str  # as it was given
    given: bytes  # as it was given, packed or not
    inner_name: str
    content: bytes  # unpacked, except where ``packed`` is set
    packed: Packed | None = None  # a saved analysis stays packed, since it may be too large to hold as text
    projection: str = ""  # the text of a .prj file that was packed with it
    path: Path | None = None  # a file that holds ``content``

    @contextmanager
    def stream(self) -> Iterator[IO[bytes]]:
        """Opens the file's unpacked bytes for reading."""
        with self.packed.stream() if self.packed else io.BytesIO(self.content) as stream:
            yield stream

    def refusal_as(self, wanted: Kind) -> InputError:
        return InputError(
            f"{self.name} is a {self.kind.value}, not a {wanted.value}. {_HOW_TO_OPEN[self.kind]}."
        )


def identify(content: bytes, name: str, path: Path | None = None) -> File:
    """Unpacks a file, and tells its kind from its contents.

    Its name counts only for a lesson, so that a faulty one is explained as such.
    """
    check_size(name, len(content), size_limit(content[:HEAD_BYTES]))
    file = File(Kind.TABLE, name=name, given=content, inner_name=name, content=content, path=path)
    for _ in range(MAX_PACKINGS):
        if (packed := packed_in(file.content, file.inner_name)) is None:
            break
        file = replace(
            file, inner_name=packed.name, projection=packed.projection or file.projection, path=None
        )
        head = packed.head(HEAD_BYTES)
        if _kind_of(head) is Kind.ANALYSIS:
            return replace(file, kind=Kind.ANALYSIS, packed=packed)
        file = replace(file, content=packed.read(size_limit(head)))
    kind = _kind_of(file.content)
    if kind is Kind.TABLE and file.inner_name.lower().endswith(".toml"):
        kind = Kind.LESSON
    if kind is Kind.TABLE and holds_only_polygons(file.content, name):
        kind = Kind.BOUNDARY
    return replace(file, kind=kind)


def open_file(source: str | os.PathLike[str] | IO[Any]) -> File:
    """Reads the file at this path, or in this open stream."""
    if hasattr(source, "read"):
        return identify(_read_to_limit(source), "The table")
    path = Path(source)
    try:
        with path.open("rb") as stream:
            if not path.is_file():
                return identify(_read_to_limit(stream), path.name)
            check_size(path.name, path.stat().st_size, size_limit(stream.read(HEAD_BYTES)))
        return identify(path.read_bytes(), path.name, path)
    except OSError as error:
        raise InputError(f"Cannot open {path}: {error.strerror}. Check the path.") from None


def harmless_name(name: str) -> str:
    """Returns the end of a file's name, in a form that never reads as a path or an address."""
    return re.sub(r"[/\\:\x00-\x1f]", "_", name)[-60:]


def size_limit(head: bytes) -> int:
    """The most bytes that a file which starts in this way may have."""
    # The rest of a packed file is missing here, and any real damage is reported when it is read.
    with suppress(InputError):
        if packed := packed_in(head, ""):
            head = packed.head(HEAD_BYTES // 10)
    if _kind_of(head) in (Kind.ANALYSIS, Kind.RASTER) or _HEADER_OF_RESULTS.match(head):
        return MAX_WRITTEN_BYTES
    return MAX_BYTES


def _kind_of(content: bytes) -> Kind:
    head = content[:HEAD_BYTES].removeprefix(BYTE_ORDER_MARK)
    if head.lstrip().startswith(b"{") and f'"{ANALYSIS_FORMAT}"'.encode() in content:
        return Kind.ANALYSIS
    if head.lstrip().startswith(b"{") and _POLYGON.search(content) and not _POINT.search(content):
        return Kind.BOUNDARY
    if head.startswith(TIFF_STARTS) or _ASCII_GRID.match(head[:200]):
        return Kind.RASTER
    if b"step" in head and all(re.search(key, head) for key in _LESSON_KEYS):
        return Kind.LESSON
    return Kind.TABLE


def _read_to_limit(stream: Any) -> bytes:
    """A pipe reports no size, so it is read only until it is known to be too long."""

    def read(size: int) -> bytes:
        piece = stream.read(size)
        return piece.encode() if isinstance(piece, str) else piece

    head = read(HEAD_BYTES)
    return head + read(max(size_limit(head) + 1 - len(head), 0))
