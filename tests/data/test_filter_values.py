"""Which values a filter offers and finds."""

from splineviz.data.filters import values_left
from splineviz.data.reading import read_bytes
from splineviz.data.reading.options import ReadOptions

TABLE = read_bytes(b"code,x\n051186,1\n051186,2\nA7,3\nB7,4\nC7,5\nD7,6\n", "codes.csv", ReadOptions())


def test_a_code_is_found_without_its_leading_zeros():
    assert values_left(TABLE, "x", {"code": ("51186",)}, 10) == ["1", "2"]


def test_a_filter_that_keeps_no_row_leaves_no_values():
    assert values_left(TABLE, "x", {"code": ("5118",)}, 10) == []
