"""One clean table, and the many ways in which people's programs would save it."""

import io

import numpy as np
import pandas as pd

_RANDOM = np.random.default_rng(0)
CLEAN = pd.DataFrame(
    {"depth": np.round(_RANDOM.uniform(200, 9000, 30), 1), "höhe": np.round(_RANDOM.normal(0, 3, 30), 2)}
)
CLEAN["value"] = np.round(np.sin(CLEAN["depth"] / 1500) + CLEAN["höhe"] / 5 + _RANDOM.normal(0, 0.1, 30), 4)


def text(sep=",", cell=str, header=CLEAN.columns, end="\n", table=CLEAN):
    lines = [sep.join(header)] if header is not None else []
    return end.join([*lines, *(sep.join(map(cell, row)) for row in table.to_numpy().tolist())]) + end


def european(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


def with_line(content, position, line):
    lines = content.split("\n")
    return "\n".join([*lines[:position], line, *lines[position:]])


def workbook(sheets, **options):
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer, engine="openpyxl") as writer:
        for title, table in sheets.items():
            table.to_excel(writer, sheet_name=title, index=False, **options)
    return buffer.getvalue()


def old_workbook():
    import xlwt

    book, buffer = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("data")
    for row, cells in enumerate([list(CLEAN.columns), *CLEAN.to_numpy().tolist()]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(buffer)
    return buffer.getvalue()


NOTES = pd.DataFrame({"about": ["Read me first"]})
FORMS = {
    "csv": text(),
    "tsv": text("\t"),
    "bars": text("|"),
    "spaces": text(" "),
    "aligned": text(" ", lambda value: f"{value:>12}"),
    "pasted": text("\t", lambda value: f"{value:,}", end="\r\n").rstrip(),
    "utf-8 with a mark": text().encode("utf-8-sig"),
    "utf-16": text("\t", end="\r\n").encode("utf-16"),
    "utf-16 without a mark": text().encode("utf-16-be"),
    "windows code page": text().encode("cp1252"),
    "old mac line ends": text(end="\r"),
    "doubled returns": text(end="\r\r\n"),
    "semicolons": text(";"),
    "decimal commas": text(";", lambda value: str(value).replace(".", ",")),
    "quoted decimal commas": text(",", lambda value: f'"{european(value)}"'),
    "spaces and decimal commas": text(" ", european),
    "thousands points": text(";", european),
    "thousands commas": text(",", lambda value: f'"{value:,}"'),
    "thousands spaces": text(";", lambda value: european(value).replace(".", "\u202f")),
    "thousands apostrophes": text(";", lambda value: f"{value:_}".replace("_", "’")),
    "percent signs": text(",", lambda value: f"{value} %"),
    "currency": text(",", lambda value: f"(${-value})" if value < 0 else f"${value}"),
    "unicode minus": text().replace("-", "−"),
    "full-width digits": text().replace("1", "１"),
    "a stray byte": (text(header=["depth", "höhe", "value"]) + "# é é é é ").encode() + b"\xff",
    "units under some names": with_line(text(), 1, "m,,"),
    "dashes for units": with_line(text(), 1, ",-,-"),
    "exponents": text(",", lambda value: f"{value:.10E}".replace("E", "D")),
    "quoted": text(",", lambda value: f'"{value}"', [f'"{name}"' for name in CLEAN]),
    "stray spaces": text(" , ", lambda value: f" {value}\u00a0"),
    "trailing delimiters": text(end=",,\n"),
    "trailing delimiter on the data": with_line(text(header=None, end=",\n"), 0, "depth,höhe,value"),
    "titles": "Borehole survey\nRun by the lab, 2024\n\n" + text(),
    "padded title": "Borehole survey,,\n,,\n" + text(),
    "separator hint": "sep=;\n" + text(";"),
    "comments": '# it\'s "raw", a, b, c, d\n' + with_line(text(), 9, "# 1, 2, 3"),
    "names in a comment": "# " + text(" "),
    "blank rows": with_line(with_line(text(), 5, ""), 12, ",,") + "\n  \n",
    "units row": with_line(text(), 1, "m,(m),°C"),
    "repeated header": with_line(text(), 15, "depth,höhe,value"),
    "footer and total": text() + "Total,1,2\n\nSource: the lab\n",
    "R write.csv": CLEAN.set_axis([f'"{row + 1}"' for row in CLEAN.index]).to_csv(
        quoting=3, index_label='""'
    ),
    "R write.table": CLEAN.set_axis([f"r{row}" for row in CLEAN.index]).to_csv(sep=" ", index_label=False),
    "workbook": workbook({"data": CLEAN}),
    "workbook with a margin": workbook({"data": CLEAN}, startrow=3, startcol=2),
    "workbook, second sheet": workbook({"notes": NOTES, "data": CLEAN}),
    "workbook of text cells": workbook({"data": CLEAN.map(european)}),
    "old workbook": old_workbook(),
}
