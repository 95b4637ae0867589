"""Digests of a job's result, by which processes with different engines show that they did the same work."""

import hashlib
import json
from datetime import datetime
from enum import Enum
from typing import NamedTuple


class Fingerprint(NamedTuple):
    exact: str
    """Equal only for the same types, values and bytes: for the engines under pydantic."""
    content: str
    """Equal for the same data in any kind of record: for msgspec."""


def fingerprint(result: object) -> Fingerprint:
    data = json.loads(result) if isinstance(result, bytes) else result
    return Fingerprint(_digest(repr(result)), _digest(json.dumps(data, default=_plain)))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _plain(value: object) -> object:
    if fields := getattr(value, '__struct_fields__', None) or getattr(type(value), '__pydantic_fields__', None):
        return {name: getattr(value, name) for name in fields}
    if isinstance(value, Enum):
        return value.value
    return value.isoformat() if isinstance(value, datetime) else repr(value)
