"""Values that no schema describes. Each is converted to one that the engine, going by its type, dumps as wanted."""

from __future__ import annotations

import builtins
import dataclasses
import functools
from collections import deque
from collections.abc import Callable, Iterator
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from enum import Enum
from typing import Any
from uuid import UUID

from .._core import convert_untyped
from .._schema.walk import Node
from ._numbers import Digits, marked, marked_decimal
from ._style import Style

_UNCHANGED = frozenset((bytes, date, datetime, time, timedelta, UUID))
_MAPPINGS = (dict, getattr(builtins, 'frozendict', dict))


class Carrier:
    """Takes a value to a serializer of ours. The engine dumps any object by its class's `__pydantic_serializer__`."""

    __slots__ = ('value',)

    def __init__(self, value: Any) -> None:
        self.value = value


def converter(
    style: Style, carrier_for_class: Callable[[type], type[Carrier]], carrier_for: Callable[[Node], type[Carrier]]
) -> Callable[[Any], Any]:
    """`carrier_for_class` serves a class that has a serializer of its own, and `carrier_for` a schema."""
    set_carrier = functools.cache(lambda: carrier_for({'type': 'frozenset'}))
    dict_carrier = functools.cache(lambda: carrier_for({'type': 'dict'}))

    def convert_part(value: Any) -> Any:
        cls = type(value)
        if cls in _UNCHANGED:
            return value
        if cls is Digits:
            return marked(value)
        if hasattr(cls, '__pydantic_serializer__'):
            return carrier_for_class(cls)(value)
        if isinstance(value, Enum):
            return value if (converted := convert(value.value)) is value.value else converted
        if isinstance(value, Decimal):
            return marked_decimal(value) if style.decimal_format == 'number' else value
        if isinstance(value, (set, frozenset)):
            return set_carrier()(frozenset(value)) if style.order else convert(list(value))
        if isinstance(value, _MAPPINGS):
            return dict_carrier()(dict(value)) if style.sorts_dicts else convert(dict(value))
        if isinstance(value, (list, tuple, deque)):
            return convert(list(value))
        if dataclasses.is_dataclass(cls):
            return {field.name: convert(getattr(value, field.name)) for field in dataclasses.fields(value)}
        return map(convert, value) if isinstance(value, Iterator) else value

    convert = functools.partial(convert_untyped, convert_part, style.sorts_dicts)
    return convert
