"""Compressed files. Nothing past the limit on a file's size is ever held in memory."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import IO, Any

from engine.core.errors import InputError
from splineviz.data.limits import unpacks_past

ZIP = b"PK\x03\x04"
OPENERS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"\xfd7zXZ\x00": lzma.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
}
PIECE_BYTES, KEPT_BYTES = 1_000_000, 30_000_000
MAX_PROJECTION_BYTES = 100_000
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, lzma.LZMAError, zlib.error, zipfile.BadZipFile)
_HIDDEN = re.compile(r"(.*/)?(\.[^/]*|__MACOSX/.*|Thumbs\.db|desktop\.ini|)")
# What may come with the data: a raster's side files, and then papers, with the surest first.
_COMPANIONS = (
    r".*\.(prj|tfw|ovr|stx|(aux|asc|tiff?)\.xml)",
    r"(read_?me|licen[cs]e)(\.(txt|md|rst|html?|pdf))?",
    r"read_?me.*|licen[cs]e(?!.*\.(csv|tsv|dat|xlsx?|ods|parquet|(geo)?json|gz)$).*",
)


@dataclass(frozen=True)
class Packed:
    """The one file inside a compressed one. ``projection`` is the text of a .prj file that came with it."""

    outer_name: str
    name: str
    open_stream: Callable[[], IO[bytes]]
    projection: str = ""

    @contextmanager
    def stream(self) -> Iterator[IO[bytes]]:
        with _unpacking(self.outer_name), self.open_stream() as stream:
            yield stream

    def head(self, size: int) -> bytes:
        with self.stream() as stream:
            return stream.read(size)

    def read(self, limit: int) -> bytes:
        """Unpacks the file. A large one is measured first, and kept only on a second pass."""
        with self.stream() as stream:
            content = stream.read(min(KEPT_BYTES, limit))
            size = len(content)
            while piece := stream.read(PIECE_BYTES):
                size += len(piece)
                if size > limit:
                    raise unpacks_past(self.outer_name, limit)
        return content if size == len(content) else self.head(size)


def packed_in(content: bytes, name: str) -> Packed | None:
    """Finds the file inside compressed bytes. It returns None if they are not compressed, or are read whole.

    A workbook and a zipped shapefile are read whole.
    """
    for mark, opener in OPENERS.items():
        if re.match(mark, content):
            inner_name = re.sub(r"\.(gz|xz|bz2)$", "", name, flags=re.IGNORECASE)
            return Packed(name, inner_name, lambda: opener(io.BytesIO(content)))  # noqa: B023
    with _unpacking(name):
        if not content.startswith(ZIP) or not zipfile.is_zipfile(io.BytesIO(content)):
            return None
        archive = open_zip(content, name)
        if {"[Content_Types].xml", "content.xml"} & set(archive.namelist()) or shapefiles_in(content):
            return None
        member = _only_member(archive, name)
        return Packed(name, _base_name(member), lambda: archive.open(member), _projection(archive, member))


def shapefiles_in(content: bytes) -> list[str]:
    """Lists the shapefiles in a zip, by their paths less the ending. Any other file has none."""
    if not content.startswith(ZIP):
        return []
    try:
        members = zipfile.ZipFile(io.BytesIO(content)).namelist()
    except _DAMAGE:
        return []
    return [each[:-4] for each in members if each.lower().endswith(".shp") and not _HIDDEN.fullmatch(each)]


def open_zip(content: bytes, name: str) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    # zipfile stops at a member's declared size, but its memory is bounded only for these two methods.
    if any(
        each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for each in archive.infolist()
    ):
        raise InputError(f"{name} is a zip file of an unusual kind. Unpack it, and choose the table.")
    return archive


def projection_text(content: bytes) -> str:
    """Decodes the text of a .prj file."""
    return content.decode("utf-8-sig", "replace").strip()


@contextmanager
def _unpacking(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE:
        raise InputError(
            f"{name} could not be unpacked: it is damaged, cut off or protected by a password. Unpack it yourself, "
            "or fetch it again."
        ) from None


def _only_member(archive: zipfile.ZipFile, name: str) -> str:
    """A file is passed over for its name only if that leaves another."""
    members = [each for each in archive.namelist() if not _HIDDEN.fullmatch(each.replace("\\", "/"))]
    for pattern in _COMPANIONS:
        others = [each for each in members if not re.fullmatch(pattern, _base_name(each), re.IGNORECASE)]
        members = others or members
    if not members:
        raise InputError(f"{name} holds only folders or hidden files. Choose a file with a table in it.")
    if len(members) > 1:
        raise InputError(
            f"{name} holds {len(members)} files, not one: {', '.join(members[:10])}. Unpack it, and choose one."
        )
    return members[0]


def _projection(archive: zipfile.ZipFile, member: str) -> str:
    wanted = f"{PurePosixPath(_base_name(member)).stem}.prj".casefold()
    for each in archive.namelist():
        if _base_name(each).casefold() == wanted:
            with archive.open(each) as stream:
                return projection_text(stream.read(MAX_PROJECTION_BYTES))
    return ""


def _base_name(member: str) -> str:
    return re.split(r"[/\\]", member)[-1]
