"""What the preview shows of a wide table of flagged figures."""

from splineviz.ui.controls.files.preview import _describe
from tests.data.tables import read


def flagged_years(count):
    lines = ["area\t" + "\t".join(str(2001 + year) for year in range(count))]
    for row in range(12):
        flag = " b" if row == 1 else ""
        lines.append(f"A{row}.0\t" + "\t".join(f"{100 + 7 * row + year**2}{flag}" for year in range(count)))
    return _describe(read("\n".join(lines).encode()), {})


def test_a_remark_that_many_columns_share_is_given_once():
    (remark,) = [message for message, _ in flagged_years(10)["notes"] if "flag" in message]
    assert remark.startswith("“2001” has figures with a flag")
    assert remark.endswith("“2002” and 8 more columns have a remark of the same kind.")
    assert sum("flag" in message for message, _ in flagged_years(3)["notes"]) == 3


def test_whole_numbers_are_shown_whole_and_text_as_it_is():
    assert flagged_years(3)["rows"][1] == ["3", "A1.0", "107", "108", "111"]
