"""From a text file's bytes to UTF-8 with plain line ends."""

import codecs
import re
from itertools import islice, pairwise

import numpy as np
from charset_normalizer import from_bytes

from engine.core.errors import InputError, Note
from splineviz.data.dataset import Rereading
from splineviz.data.habits import CODE_PAGES
from splineviz.data.rows import list_rows

IDEOGRAPHIC = CODE_PAGES[-4:]
# UTF-32's marks come first, since one of them starts with UTF-16's.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
SAMPLE_BYTES = 65_536
# Text may have this many runs of NULs, and one more for every so many lines.
FEW_NULS, LINES_A_NUL, MOST_NULS = 2, 50, 10_000
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")


def to_utf8(
    content: bytes, name: str, encoding: str | None, usual: str | None = None
) -> tuple[bytes, str, bool]:
    """The text, the encoding that it was in, and whether that was a guess. A ``usual`` code page beats a guess."""
    guessed, is_given = False, encoding is not None
    if encoding is None:
        encoding, guessed = _detect(content)
    if guessed and usual and not usual.casefold().startswith("utf") and _reading(content, usual):
        encoding, guessed = usual, False
    if guessed or encoding != "utf-8" or (is_given and not content.isascii()):
        try:
            content = content.decode(encoding, "replace" if guessed else "strict").encode()
        except LookupError:
            raise InputError(
                f"There is no encoding “{encoding}”. Try utf-8, utf-16 or {', '.join(CODE_PAGES[:3])}."
            ) from None
        except UnicodeError:
            raise InputError(
                f"{name} is not text in {encoding}, or is cut off. Choose another encoding, or save it as CSV UTF-8."
            ) from None
    content = content.removeprefix(codecs.BOM_UTF8).rstrip(b"\x00\x1a")
    if b"\x00" in content[:SAMPLE_BYTES]:
        # Some instruments pad a line to a fixed length.
        content = re.sub(rb"(?<!\x00)\x00++(?=[\r\n])", b"", content)
    if _has_many_nuls(content) or len(_CONTROL.findall(content[:SAMPLE_BYTES])) > 2:
        raise InputError(
            f"{name} is a binary file, not a table. Save the table as CSV or as an Excel workbook."
        )
    if b"\r" in content:
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content, encoding, guessed


def _has_many_nuls(content: bytes) -> bool:
    if b"\x00" not in content:
        return False
    lines = max(content.count(b"\n"), content.count(b"\r"))
    allowed = min(FEW_NULS + lines // LINES_A_NUL, MOST_NULS) if lines else 0
    return next(islice(re.finditer(rb"\x00+", content), allowed, None), None) is not None


def without_nuls(text: bytes) -> tuple[bytes, list[Note]]:
    """Drops stray NULs. One beside a figure may have taken a digit's place, so its note is a warning."""
    if b"\x00" not in text:
        return text, []
    pieces = re.split(rb"\x00+", text)
    rows = np.unique(1 + np.cumsum([piece.count(b"\n") for piece in pieces[:-1]]))
    message = f"A stray NUL character was dropped from {list_rows(rows)}."
    is_in_figure = any(before[-1:].isdigit() or after[:1].isdigit() for before, after in pairwise(pieces))
    if is_in_figure:
        message += " It touched a figure, so check the values there."
    return b"".join(pieces), [Note("stray_bytes", message, warning=is_in_figure)]


def doubts(content: bytes, encoding: str) -> tuple[list[Note], list[Rereading]]:
    """The note on an encoding that was guessed, and the likeliest others, each with how a word would then look."""
    word = b" ".join(_words(content).split()[:2])
    is_ideographic = encoding in IDEOGRAPHIC
    readings = {
        each: _reading(word, each)[:16] for each in CODE_PAGES if (each in IDEOGRAPHIC) == is_ideographic
    }
    own = _reading(word, encoding)[:16]
    others = [(each, text) for each, text in readings.items() if text and text != own][:3]
    choice = "; ".join(f"{each} gives “{text}”" for each, text in others)
    message = f"The file is not clean UTF-8, and was read as {encoding}. If any letters look wrong, set the encoding"
    message += f": {choice}." if others else "."
    note = Note("encoding_guessed", message, warning=encoding != "cp1252")
    if not note.warning:
        return [note], []
    return [note], [Rereading(f"Read as {each}: {text}", note, {"encoding": each}) for each, text in others]


def _detect(content: bytes) -> tuple[str, bool]:
    for mark, encoding in MARKS:
        if content.startswith(mark):
            return encoding, False
    sample = content[:SAMPLE_BYTES]
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if sample[start::2].count(0) > len(sample) / 4 > 10 * sample[1 - start :: 2].count(0):
            return encoding, False
    try:
        if not content.isascii():
            content.decode()
    except UnicodeDecodeError:
        return _code_page(content), True
    return "utf-8", False


def _code_page(content: bytes) -> str:
    """A table holds too little prose to tell Latin code pages apart, so lone accents are taken as Western."""
    lenient = content[:SAMPLE_BYTES].decode(errors="replace")
    if 0 < 3 * lenient.count("\ufffd") < len(re.findall(r"[^\x00-\x7f]", lenient)):
        return "utf-8"  # with a stray byte or two
    western = "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", content) else "cp1252"
    if not re.search(rb"[\x80-\xff]{3}", content):
        return western
    words = _words(content)
    best = from_bytes(words, cp_isolation=list(CODE_PAGES)).best()
    # Chinese read as Korean is a mixture of Hangul and ideographs, as real Korean seldom is.
    if best and best.encoding == "cp949" and re.search("[\u4e00-\ufaff](?<![\uac00-\ud7a3])", str(best)):
        return "gbk" if _reading(words, "gb2312") else best.encoding
    return best.encoding if best else western


def _words(content: bytes) -> bytes:
    cells = re.split(rb"[\d,;\t\r\n]+", content[:SAMPLE_BYTES])
    return b" ".join(cell for cell in cells if not cell.isascii())


def _reading(words: bytes, encoding: str) -> str:
    try:
        return words.decode(encoding)
    except (UnicodeError, LookupError):
        return ""
