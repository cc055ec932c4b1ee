"""A table from the text or bytes of a file."""

from splineviz.data.reading import read_bytes
from splineviz.data.reading.options import ReadOptions


def read(content, **options):
    return read_bytes(
        content.encode() if isinstance(content, str) else content, "mine", ReadOptions(**options)
    )
