"""A table with no column that would do is refused with the true cause."""

import pytest


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            b"town,kind\nAyr,port\nElgin,city\nOban,port\n",
            "no column of numbers, so there is nothing to smooth",
        ),
        (b"x,z\n1,1\n1,2\n1,3\n1,4\n1,5\n", "“x” has the same value in every row"),
        (b"town,z\nAyr,1.5\nElgin,2.5\nOban,0.5\n", "has no other column of numbers"),
    ],
)
def test_the_cause_is_named_and_the_status_line_is_not_repeated(visitor, content, cause):
    user = visitor("mcycle")
    user.session.files.open(content, "mine.csv")
    user.settle()
    message = user.session.notices.problem.message
    assert cause in message
    assert "not yet in use" not in message
    assert "last good fit" not in message
