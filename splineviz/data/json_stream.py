"""Reads JSON a piece at a time. Parsing a large file in one call takes gigabytes, and stops every other thread."""

import codecs
import json
import re
from collections.abc import Iterator
from typing import IO, Any

PIECE_BYTES = 250_000
_SPACE = re.compile(r"[ \t\r\n]*")
_DECODER = json.JSONDecoder()


class TooLongError(Exception):
    """The text goes on past a limit."""


class JsonStream:
    """Reads JSON a piece at a time, and raises ``ValueError`` at any damage.

    The caller says what comes next: an object, an array or any one value.
    The values that are read whole may take ``most_whole`` characters between them, and the text ``most_bytes``.
    """

    def __init__(self, stream: IO[bytes], most_bytes: int, most_whole: int) -> None:
        self._stream = stream
        self._bytes_left, self._whole_left = most_bytes, most_whole
        self._decoder = codecs.getincrementaldecoder("utf-8-sig")()
        self._text, self._at = "", 0

    def keys(self) -> Iterator[str]:
        """Yields the keys of an object. The caller reads the value of each."""
        for _ in self._members("{", "}"):
            key = self.value()
            self._take(":")
            yield str(key)

    def items(self) -> Iterator[None]:
        """Stops before each item of an array, for the caller to read it."""
        return self._members("[", "]")

    def runs(self) -> Iterator[list[Any]]:
        """Yields the items of a long array of numbers or strings, some thousands at a time."""
        for _ in self.items():
            self._fill(PIECE_BYTES)
            yield self._run() or [self.value()]

    def value(self) -> Any:
        self._peek()
        wanted = 100
        while True:
            is_last_try = not self._fill(wanted)
            try:
                value, end = _DECODER.raw_decode(self._text, self._at)
            except ValueError:
                if is_last_try:
                    raise
            else:
                # A number that ends where the text does may have more digits to come.
                if is_last_try or end + 2 < len(self._text):
                    break
            at_hand = len(self._text) - self._at
            if at_hand > self._whole_left:
                raise TooLongError
            wanted = min(2 * at_hand, self._whole_left + 1)
        self._whole_left -= end - self._at
        if self._whole_left < 0:
            raise TooLongError
        self._at = end
        return value

    def finish(self) -> None:
        """Checks that nothing follows. That also makes a packed stream test its checksum."""
        if self._peek():
            raise ValueError

    def _run(self) -> list[Any]:
        """Reads the items up to the array's end, or to the last comma of a piece that is not inside a string."""
        piece = self._text[self._at : self._at + PIECE_BYTES]
        cut = len(piece)
        for _ in range(2):
            cut = max(piece.rfind(",", 0, cut), 0)
            try:
                run, end = _DECODER.raw_decode(f"[{piece[:cut]}]")
            except json.JSONDecodeError as error:
                cut = error.pos - 1  # where the string starts
            else:
                self._at += end - 2
                return list(run)
        return []

    def _members(self, opening: str, closing: str) -> Iterator[None]:
        self._take(opening)
        if self._peek() != closing:
            yield
            while self._peek() == ",":
                self._at += 1
                yield
        self._take(closing)

    def _take(self, mark: str) -> None:
        if self._peek() != mark:
            raise ValueError
        self._at += 1

    def _peek(self) -> str:
        """Returns the next character that is not a space, or none at the end."""
        while self._fill(1):
            space = _SPACE.match(self._text, self._at)
            self._at = space.end() if space else self._at
            if self._at < len(self._text):
                return self._text[self._at]
        return ""

    def _fill(self, wanted: int) -> bool:
        """Reads until so many characters are at hand, and says whether there were that many."""
        while (lacking := wanted - (len(self._text) - self._at)) > 0:
            piece = self._stream.read(max(lacking, PIECE_BYTES))
            if not piece:
                return False
            self._bytes_left -= len(piece)
            if self._bytes_left < 0:
                raise TooLongError
            self._text, self._at = self._text[self._at :] + self._decoder.decode(piece), 0
        return True
