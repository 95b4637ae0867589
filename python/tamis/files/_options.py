"""The options of a stream, checked once and in the shape that the extension reads."""

from __future__ import annotations

import codecs
import operator
import sys
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, get_args

from .._schema.built import Schema
from ._formats import TABLES, Conversion, CsvOptions, format_of_name

Format = Literal['lines', 'array', 'document', 'documents', 'sequence', 'csv', 'tsv', 'yaml', 'toml']
Extra = Literal['allow', 'ignore', 'forbid']

FORMATS: tuple[Format, ...] = get_args(Format)
MAX_RECORD_BYTES = 64 * 1024 * 1024

_ARRAYS = ('list', 'tuple', 'set', 'frozenset', 'deque', 'generator')


class Framing(NamedTuple):
    """How to cut a source into records."""

    format: str | None
    path: tuple[str, ...]
    max_record_bytes: int
    encoding: str | None = None
    known_utf8: bool = False
    one_per_line: bool = False
    """Objects that follow each other on one line are an error, because the caller said that lines are records."""
    records_are_arrays: bool = False
    """The target accepts only arrays, which helps to tell a record from a list of records."""
    takes_values: bool = False
    """The path may lead to an object, whose values are the records."""
    csv: CsvOptions | None = None
    conversion: Conversion | None = None
    """For a file that is taken to be YAML, TOML or CSV. `for_name` sets it, in place of `format`."""

    def for_name(self, name: str | None) -> Framing:
        """Without a format, a file's name decides whether it is JSON. Failing that, an option for CSV does."""
        named = format_of_name(name)
        format = self.format or named or ('csv' if self.csv else None)
        if format not in (*TABLES, 'yaml', 'toml'):
            return self
        may_be_json = self.format is None and not (self.csv and format in TABLES)
        return self._replace(format=None, conversion=Conversion(format, self.csv or CsvOptions(), may_be_json))

    def for_schema(self, schema: Schema) -> Framing:
        return self._replace(records_are_arrays=_accepts_only_arrays(schema))


class Validation(NamedTuple):
    """The arguments that every record's `validate_json` gets."""

    strict: bool | None = None
    extra: Extra | None = None
    context: Any = None
    by_alias: bool | None = None
    by_name: bool | None = None


def read_framing(
    format: str | None,
    at: str | Sequence[str | int] | None,
    encoding: str | None,
    max_record_bytes: int | None,
    csv: CsvOptions | None = None,
) -> Framing:
    if format is not None and format not in FORMATS:
        raise ValueError(f'format must be one of {", ".join(map(repr, FORMATS))} or None, not {format!r}')
    if at is not None and format not in (None, 'array'):
        raise ValueError(f'at= names an array, so it cannot go with format={format!r}')
    if csv is not None and (at is not None or format not in (None, *TABLES)):
        raise ValueError('delimiter=, columns=, nulls= and decimal= are only for CSV and TSV')
    limit = sys.maxsize if max_record_bytes is None else min(operator.index(max_record_bytes), sys.maxsize)
    if limit < 1:
        raise ValueError(f'max_record_bytes must be at least 1, or None for no limit, not {max_record_bytes}')
    format = format if at is None else 'array'
    path = _read_path(at)
    takes_values = isinstance(at, str) and path[-1:] == ('*',)
    path = path[:-1] if takes_values else path
    encoding = _read_encoding(encoding)
    return Framing(format, path, limit, encoding, one_per_line=format == 'lines', takes_values=takes_values, csv=csv)


def _accepts_only_arrays(schema: Schema) -> bool:
    node = schema.root
    followed = set()
    while node['type'] not in _ARRAYS:
        if node['type'] == 'definition-ref' and node['schema_ref'] not in followed:
            followed.add(node['schema_ref'])
            node = schema.definitions()[node['schema_ref']]
        elif node['type'] == 'json-or-python':
            node = node['json_schema']
        elif node['type'] in ('definitions', 'model', 'function-after'):
            node = node['schema']
        else:
            return False
    return True


def _read_path(at: str | Sequence[str | int] | None) -> tuple[str, ...]:
    if isinstance(at, str):
        return tuple(at.split('.')) if at else ()
    if isinstance(at, (list, tuple)) and all(isinstance(item, (str, int)) for item in at):
        return tuple(map(str, at))
    if at is not None:
        raise TypeError(f"at must be a path such as 'data.items', or a list of keys and indexes, not {at!r}")
    return ()


def _read_encoding(encoding: str | None) -> str | None:
    """The codec's own name, or None where the extension needs no help."""
    if encoding is None:
        return None
    ''.encode(encoding)  # A LookupError for an unknown codec, and for one such as base64 that is not for text.
    name = codecs.lookup(encoding).name
    return None if name in ('utf-8', 'utf-8-sig', 'utf-16', 'utf-32') else name
