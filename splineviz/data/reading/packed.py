"""Compressed tables. Nothing past the limit on a file's size is ever held in memory."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from typing import Any

from engine.core.errors import InputError
from splineviz.data.limits import MAX_BYTES, check_size

ZIP = b"PK\x03\x04"
OPENERS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"\xfd7zXZ\x00": lzma.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
}
PIECE_BYTES, KEPT_BYTES = 1_000_000, 30_000_000
_NOT_A_TABLE = re.compile(r"(.*/)?(\.|__MACOSX/|read_?me|licen[cs]e).*|.*/", re.IGNORECASE)


def unpacked(content: bytes, name: str) -> bytes:
    """``content`` itself if it is not compressed, or is a workbook."""
    try:
        opener = next((opener for mark, opener in OPENERS.items() if re.match(mark, content)), None)
        if opener:
            return _within_limit(lambda: opener(io.BytesIO(content)), name)
        if not content.startswith(ZIP) or not zipfile.is_zipfile(io.BytesIO(content)):
            return content
        archive = open_zip(content, name)
        if {"[Content_Types].xml", "content.xml"} & set(archive.namelist()):
            return content
        members = [each for each in archive.namelist() if not _NOT_A_TABLE.fullmatch(each)]
        if len(members) != 1:
            listed = f": {', '.join(members[:10])}" if members else ""
            raise InputError(
                f"{name} holds {len(members)} files, not one table{listed}. Unpack it, and choose one."
            )
        return _within_limit(partial(archive.open, members[0]), name)
    except InputError:
        raise
    except (OSError, EOFError, ValueError, RuntimeError, lzma.LZMAError, zlib.error, zipfile.BadZipFile):
        raise InputError(
            f"{name} could not be unpacked: it is damaged, cut off or protected by a password. Unpack it yourself, "
            "or fetch it again."
        ) from None


def open_zip(content: bytes, name: str) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    # zipfile stops at a member's declared size, but its memory is bounded only for these two methods.
    if any(
        each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for each in archive.infolist()
    ):
        raise InputError(f"{name} is a zip file of an unusual kind. Unpack it, and choose the table.")
    check_size(name, sum(member.file_size for member in archive.infolist()), unpacked=True)
    return archive


def _within_limit(open_stream: Callable[[], Any], name: str) -> bytes:
    """A large one is measured first, and kept only on a second pass."""
    with open_stream() as stream:
        content = stream.read(KEPT_BYTES)
        size = len(content)
        while piece := stream.read(PIECE_BYTES):
            size += len(piece)
            if size > MAX_BYTES:
                raise InputError(
                    f"{name} unpacks to more than {MAX_BYTES // 10**6} MB, which is the limit. Keep only the rows "
                    "and columns you need."
                )
    if size == len(content):
        return bytes(content)
    with open_stream() as stream:
        return bytes(stream.read())
