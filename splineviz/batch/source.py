"""The table, or the saved analysis, that a fit without the page starts from."""

import io
import os
from collections.abc import Mapping
from dataclasses import replace
from difflib import get_close_matches
from functools import partial
from typing import Any

from engine.core.errors import InputError
from splineviz.analysis.saved import Saved, analysis_in
from splineviz.batch import keywords
from splineviz.batch.keyword import READING
from splineviz.batch.keywords import GivenKeywords
from splineviz.data.dataset import Dataset, plain_name
from splineviz.data.files import Kind, open_file
from splineviz.data.frames import dataset_of
from splineviz.data.reading import table_in
from splineviz.data.reading.options import ReadOptions


def is_file(source: Any) -> bool:
    """Whether it is a path or an open file, and not a table in memory."""
    return isinstance(source, str | os.PathLike | io.IOBase)


def reading_options(given: GivenKeywords) -> ReadOptions:
    options = given.among(READING)
    lists: dict[str, Any] = {name: tuple(each) for name, each in options.items() if isinstance(each, list)}
    return ReadOptions(**options | lists)


def open_source(source: Any, given: GivenKeywords) -> Dataset | Saved:
    options = reading_options(given)
    if not is_file(source):
        for name in given.among(READING):
            raise InputError(
                f"{name} is for reading a file, and this table is already read. Give the file's path."
            )
        return dataset_of(source)
    if isinstance(source, io.TextIOBase):
        options = replace(options, encoding="utf-8")
    file = open_file(source)
    return analysis_in(file) if file.kind is Kind.ANALYSIS else table_in(file, options)


def values_by_column(
    given: GivenKeywords, keyword: str, dataset: Dataset, may_be_new: bool = False
) -> list[tuple[str, Any]]:
    """Each column with one of its values, from a mapping or from texts of the form COLUMN=VALUE."""
    find = partial(_known_or_new, dataset) if may_be_new else dataset.find
    values = given.get(keyword, ())
    if not isinstance(values, Mapping):
        typed = [_column_and_value(text, dataset, given.spelt(keyword), keyword) for text in values]
        return [(find(name), value) for name, value in typed]
    pairs = []
    for name, own in values.items():
        several = own if isinstance(own, list | tuple | set) else [own]
        pairs += [(find(str(name)), value) for value in several]
    return pairs


def _column_and_value(text: str, dataset: Dataset, spelt: str, keyword: str) -> tuple[str, str]:
    """A column's name may hold the sign too."""
    if "=" not in text:
        form = next(each.placeholder for each in keywords.ALL if each.name == keyword)
        raise InputError(f"{spelt} takes {form}, and “{text}” has no “=”.")
    names = (name for name in dataset.names if text.startswith(f"{name}="))
    typed = max(names, key=len, default=text.split("=")[0])
    return typed, text[len(typed) + 1 :]


def _known_or_new(dataset: Dataset, typed: str) -> str:
    """A name that is much like a column's is more likely a slip than a new column, so it must match."""
    is_like_a_column = get_close_matches(plain_name(typed), map(plain_name, dataset.names), cutoff=0.8)
    return dataset.find(typed) if is_like_a_column or not typed.strip() else typed.strip()
