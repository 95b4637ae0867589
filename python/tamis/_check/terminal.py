"""Text that is safe to show, whatever the data holds."""

from __future__ import annotations

import os
import re
import sys
import unicodedata
from typing import TextIO

from .._explaining.report import escape as escape

_FLAGS = {
    'at=': '--at',
    'columns=': '--columns',
    'decimal=': '--decimal',
    'delimiter=': '--delimiter',
    'nulls=': '--nulls',
    'encoding=': '--encoding',
    'format=': '--input-format',
    'max_record_bytes=': '--max-record-bytes',
}


def width(text: str) -> int:
    """How many cells of a terminal escaped text fills."""
    if text.isascii():
        return len(text)
    spacing = (character for character in text if unicodedata.category(character) not in ('Mn', 'Me'))
    return sum(2 if unicodedata.east_asian_width(character) in 'WF' else 1 for character in spacing)


def is_terminal(output: TextIO | None) -> bool:
    if output is None or not output.isatty() or os.environ.get('TERM') == 'dumb':
        return False
    try:
        os.get_terminal_size(output.fileno())
    except OSError:  # Windows calls NUL a terminal, but gives it no size.
        return False
    return True


def wants_colour(output: TextIO) -> bool:
    return not os.environ.get('NO_COLOR') and (is_terminal(output) or bool(os.environ.get('FORCE_COLOR')))


def as_flags(advice: str) -> str:
    """Rewords advice about the arguments of `stream` for the command line."""
    pattern = rf"\b({'|'.join(_FLAGS)})(?:'([\w,-]+)')?"
    return re.sub(pattern, lambda match: f'{_FLAGS[match[1]]} {match[2] or ""}'.rstrip(), advice)


def complain(message: str) -> None:
    print(f'tamis check: {escape(message)}', file=sys.stderr)
