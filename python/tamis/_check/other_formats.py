"""Recognizes a file that is not JSON at all, so that it gets one message and not one for each line."""

from __future__ import annotations

import csv
import json
import re
from collections import Counter
from collections.abc import Iterator

from .. import _core
from ..files._compression import suffix_of

# Enough to pass a title or a licence in comments.
_HEAD_LINES = 40
_HEAD_BYTES = 64 * 1024

# After `[[`, a letter would make it a table of TOML.
_JSON_OPENING = re.compile(r'\{|\[\s*[{"]|\[\s*\[\s*[^A-Za-z_\s]')
_FENCE = re.compile(r'(```|~~~)[\w -]*$')
_TOML_TABLE = re.compile(r'\[\[? *(?!(true|false|null|NaN|Infinity)\b)[A-Za-z_][\w.\-" ]*\]\]? *(#.*)?$')
_TOML_PAIR = re.compile(r'[\w.\-"]+ *= *\S')
_YAML_LINE = re.compile(r'---|%YAML |- |-$|[\w.\-]+:( |$)')
_SUFFIXES = {'.csv': 'CSV', '.tsv': 'CSV', '.yaml': 'YAML', '.yml': 'YAML', '.toml': 'TOML', '.xml': 'XML'}
_MARKDOWN = 'Markdown'


class NotJson(Exception):
    """The message names what the file is."""


def refuse_other_formats(chunks: Iterator[bytes], name: str) -> Iterator[bytes]:
    """Passes the chunks on, unless their start shows another format. The first line of JSON ends the wait."""
    head = b''
    try:
        for chunk in chunks:
            head += chunk
            lines = _lines(head)
            if len(head) >= _HEAD_BYTES or len(lines) > _HEAD_LINES or _json_comes_first(lines):
                break
        else:
            lines = [*_lines(head), '']
    except Exception:
        # What precedes a cut is still checked.
        yield head
        raise
    if not _json_comes_first(lines) and (format := _name_format(lines[:-1] or lines, name)):
        if format == _MARKDOWN:
            raise NotJson('the file has a Markdown code fence, which is not JSON: keep only what is inside it')
        advice = 'convert it first' if format == 'XML' else f'pass --input-format {format.lower()}'
        raise NotJson(f'the file looks like {format}, not JSON or JSON Lines: {advice}')
    yield head
    yield from chunks


def _lines(head: bytes) -> list[str]:
    """The lines that are neither blank nor comments, and last, whatever follows the last line end."""
    # Zeros may be padding, or half of each character in UTF-16. Either way the ASCII that matters is left.
    text = head[_core.byte_order_mark_length(head) : _HEAD_BYTES].replace(b'\0', b'').decode('utf-8', 'replace')
    *whole, unfinished = (line.strip(' \t\r\x1e\ufeff') for line in text.split('\n', 10 * _HEAD_LINES))
    return [*(line for line in whole if line and not line.startswith('#')), unfinished]


def _json_comes_first(lines: list[str]) -> bool:
    """Whether the file starts as JSON does, or has a record after stray lines that are no fence."""
    first = lines[0]
    if _JSON_OPENING.match(first):
        return True
    if len(lines) > 1 and (first == '[' or _is_json(first)):
        return True
    for line in lines[:-1]:
        if _FENCE.match(line):
            return False
        if line.startswith('{') and _is_json(line):
            return True
    return False


def _is_json(line: str) -> bool:
    try:
        json.loads(line)
    except (ValueError, RecursionError):
        return False
    return True


def _name_format(lines: list[str], name: str) -> str | None:
    first = lines[0]
    if any(_FENCE.match(line) for line in lines):
        return _MARKDOWN
    if re.match(r'<[?!A-Za-z]', first):
        return 'XML'
    if _TOML_TABLE.match(first) or (_TOML_PAIR.match(first) and not first.startswith('sep=')):
        return 'TOML'
    if first.startswith(('[', '/')) or any(_is_json(line) for line in lines):
        return _SUFFIXES.get(suffix_of(name)) if first[:1].isalpha() else None
    if _YAML_LINE.match(first):
        return _SUFFIXES.get(suffix_of(name)) or 'YAML'
    if any(_is_table(lines, delimiter) for delimiter in ',;\t|'):
        return 'CSV'
    return _SUFFIXES.get(suffix_of(name)) if first else None


def _is_table(lines: list[str], delimiter: str) -> bool:
    """Whether most rows have the same number of columns, and more than one."""
    try:
        widths = Counter(len(row) for row in csv.reader(lines, delimiter=delimiter))
    except csv.Error:
        return False
    width, rows = max(widths.items(), key=lambda item: (item[1], item[0]), default=(0, 0))
    return width > 1 and rows > 1 and 2 * rows >= widths.total()
