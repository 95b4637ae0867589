"""Bare numbers. No serializer function can return one with all its digits, so it returns a marked string."""

from __future__ import annotations

import functools
import os
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

# Random, so that no text of the user's holds it. The fixed start decides how such a key sorts among others.
_MARK = f'tamis-number-{os.urandom(16).hex()}-'
_MARK_BYTES = _MARK.encode()
# A key stays a string.
_MARKED_VALUE = re.compile(b'"%s([^"]*)"(?!:)' % _MARK_BYTES)


class Digits(str):
    """A number as a wrap serializer gets it from its handler. If the serializer passes it on, it is written bare."""

    __slots__ = ()


def marked(text: str) -> str:
    return _MARK + text


def marked_decimal(value: Decimal) -> str:
    """JSON has no number for NaN or an infinity."""
    return _MARK + str(value) if value.is_finite() else str(value)


def as_number(dumped: Any) -> Any:
    """The number, if the dumped value is one that can be ordered; else None."""
    if type(dumped) is str and dumped.startswith(_MARK):
        dumped = Decimal(dumped.removeprefix(_MARK))
    return dumped if type(dumped) in (int, float, Decimal) and dumped == dumped else None


def unquoted(text: bytes) -> bytes:
    return b''.join(_MARKED_VALUE.split(text)).replace(_MARK_BYTES, b'') if _MARK_BYTES in text else text


def hiding_marks(function: Callable[..., Any], handler_index: int) -> Callable[..., Any]:
    """A wrap serializer of the user's, whose handler gives `Digits` in place of marked strings."""

    @functools.wraps(function)
    def serialize(*arguments: Any) -> Any:
        handler = arguments[handler_index]

        def hiding(*own: Any, **options: Any) -> Any:
            return _as_digits(handler(*own, **options))

        return function(*arguments[:handler_index], hiding, *arguments[handler_index + 1 :])

    return serialize


def _as_digits(data: Any) -> Any:
    if type(data) is dict:
        return {key.removeprefix(_MARK): _as_digits(item) for key, item in data.items()}
    if type(data) is list:
        return [_as_digits(item) for item in data]
    return Digits(data.removeprefix(_MARK)) if type(data) is str and data.startswith(_MARK) else data
