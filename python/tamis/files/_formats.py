"""Which format a file is in, and the options of those formats that the extension rewrites as JSON."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

from ._compression import suffix_of

DecimalMark = Literal['.', ',']

JSON_SUFFIXES = ('.json', '.jsonl', '.ndjson', '.jsonlines', '.ldjson', '.json-seq')
SUFFIXES = {'.csv': 'csv', '.tsv': 'tsv', '.yaml': 'yaml', '.yml': 'yaml', '.toml': 'toml'}
TABLES = ('csv', 'tsv')


class CsvOptions(NamedTuple):
    """Characters are given by their codes, as the extension reads them."""

    delimiter: int | None = None
    columns: list[str] | None = None
    nulls: tuple[str, ...] = ()
    decimal_point: int = ord('.')


class Conversion(NamedTuple):
    """What the extension needs to rewrite a file's records."""

    format: str
    csv: CsvOptions = CsvOptions()
    may_be_json: bool = False
    """Only the name gave the format, so a file that holds JSON is still read as JSON."""
    is_single: bool = False
    """The whole file must be one document."""
    shapes: Any = None
    """What the target wants. They are derived in the process that reads."""


def read_csv_options(
    delimiter: str | None = None,
    columns: Iterable[str] | None = None,
    nulls: str | Iterable[str] = (),
    decimal: DecimalMark = '.',
) -> CsvOptions | None:
    """None if none is given."""
    if delimiter is not None and not (
        isinstance(delimiter, str) and len(delimiter) == 1 and delimiter.isascii() and delimiter not in '"\r\n'
    ):
        raise ValueError(f'delimiter= takes one ASCII character other than a quote or a line end, not {delimiter!r}')
    if decimal not in ('.', ','):
        raise ValueError(f"decimal= takes '.' or ',', not {decimal!r}")
    names = None if columns is None else _strings('columns', columns)
    if names == []:
        raise ValueError('columns= needs at least one name')
    markers = _strings('nulls', [nulls] if isinstance(nulls, str) else nulls)
    options = CsvOptions(None if delimiter is None else ord(delimiter), names, tuple(markers), ord(decimal))
    return None if options == CsvOptions() else options


def _strings(option: str, given: Any) -> list[str]:
    items = list(given) if isinstance(given, Iterable) and not isinstance(given, (str, bytes)) else None
    if items is None or not all(isinstance(item, str) for item in items):
        raise TypeError(f'{option}= takes a list of strings, not {given!r}')
    return [item.strip() for item in items]


def name_of(source: object) -> str | None:
    """The path, or the name that an open file knows itself by. An upload has a `filename` instead."""
    name = source if isinstance(source, (str, os.PathLike)) else getattr(source, 'name', None)
    name = name or getattr(source, 'filename', None)
    return os.fsdecode(name) if isinstance(name, (str, os.PathLike)) else None


def format_of_name(name: str | None) -> str | None:
    """`'json'`, one of `SUFFIXES`' formats, or None. Case and a compression's suffix make no difference."""
    suffix = suffix_of(name or '')
    return 'json' if suffix in JSON_SUFFIXES else SUFFIXES.get(suffix)


def suffixes_of(format: str | None) -> tuple[str, ...]:
    """The files of a folder that are read for a format. Without one, they are those of JSON."""
    return tuple(suffix for suffix, named in SUFFIXES.items() if named == format) or JSON_SUFFIXES
