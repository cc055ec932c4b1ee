"""Seeded mixtures of what surrounds real tables."""

import csv
import io
import os

import numpy as np
import pandas as pd
import pytest

from tests.data.tables import read

SEEDS = range(int(os.environ.get("SPLINEVIZ_SEEDS", "150")))
PROSE = [
    "Hilltop",
    "Pond oxygen record",
    "Monthly means, by station",
    "Station: Hilltop",
    "Scans: 5",
    "Made on 2024-03-25 by the lab",
    "Latitude 51.2, longitude -1.3, height 63 m",
    "A star after a figure means that the observer had to guess it.",
    "These data are provisional; do not cite them.",
    'Read from the 5" gauge',
    '"Use with care, it says',
    "Version 2.1",
    ">>>>>Start of readings<<<<<",
    "--------------------",
    "",
]
FOOTERS = [
    "End of data",
    "Source: the lab, 2024",
    "* estimated",
    "Checked by hand.",
    ">>>>>End<<<<<",
    "",
    "-----",
]
NAMES = [["year", "depth", "Temp", "flow_2", "pH", "CO2"], ["alpha", "beta", "gamma", "delta", "rho", "tau"]]
UNITS = ["m", "degC", "(kg)", "m/s", "%", "hPa", "[ppm]", "mm", "Volts"]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_table_gives_its_numbers_and_never_wrong_names_whatever_surrounds_it(seed):
    random = np.random.default_rng(seed)
    rows, width = random.choice([6, 20, 200]), random.integers(2, 7)
    values = np.round(random.normal(size=(rows, width)) * 10.0 ** random.integers(0, 3, width), 2)
    style, mark = (
        random.choice([",", ";", "\t", " ", "aligned"]),
        random.choice(["", "", "# ", "% ", "! ", "// "]),
    )
    names = NAMES[random.integers(2)][:width]

    def line(cells):
        return "".join(f"{cell:>10}" for cell in cells) if style == "aligned" else style.join(map(str, cells))

    header_mark = mark * (random.random() < 0.3 and mark != "% ")
    has_header = random.random() < 0.7
    lines = [mark + each for each in random.choice(PROSE, random.choice([0, 1, 2, 5, 150]))]
    lines += [header_mark + line(names)] * has_header
    lines += [header_mark + line(random.choice(UNITS, width))] * (has_header and random.random() < 0.4)
    first = len(lines) + 1
    lines += [line(row) for row in values.tolist()]
    if mark and random.random() < 0.3:
        lines.insert(first + 2, mark + random.choice(PROSE[:9]))
    lines += [mark + each for each in random.choice(FOOTERS, random.integers(4))]
    dataset = read("\n".join(lines) + "\n" * random.integers(2))
    np.testing.assert_array_equal(dataset.frame, values)
    assert dataset.row_numbers[0] == first
    assert dataset.names == (names if has_header else [f"column {j + 1}" for j in range(width)])


WORDS = [
    "oak",
    "#3",
    "# note",
    "a, b",
    'say "hi"',
    "two\nlines",
    "x\n# y",
    "p;q",
    "t\tu",
    "é ü",
    "% in",
    "* star",
    "5 of 6",
]


@pytest.mark.parametrize("seed", SEEDS)
def test_whatever_the_csv_module_writes_is_read_back_whole(seed):
    random = np.random.default_rng(seed)
    rows, kinds = (
        random.choice([3, 8, 40, 300]),
        random.choice(["int", "float", "text"], random.integers(2, 6)),
    )
    make = {
        "int": lambda: random.integers(-50, 50, rows).tolist(),
        "float": lambda: random.normal(size=rows).round(4).tolist(),
        "text": lambda: random.choice(WORDS, rows).tolist(),
    }
    columns = {f"{kind} {position}": make[kind]() for position, kind in enumerate(kinds)}
    file = io.StringIO()
    quoting = int(random.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC]))
    writer = csv.writer(file, delimiter=str(random.choice([",", ",", ";", "\t"])), quoting=quoting)
    writer.writerows([list(columns), *zip(*columns.values(), strict=True)])
    content = file.getvalue() if random.random() < 0.5 else file.getvalue().removesuffix("\r\n")
    pd.testing.assert_frame_equal(read(content).frame.astype(object), pd.DataFrame(columns).astype(object))
