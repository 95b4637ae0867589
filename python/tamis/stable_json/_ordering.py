"""The order of a set's items, a dict's keys and a model's attributes."""

from __future__ import annotations

import json
from collections.abc import Collection
from typing import Any

from ._numbers import as_number, unquoted

_as_text = json.JSONEncoder(ensure_ascii=False, sort_keys=True, separators=(',', ':')).encode


def sorted_items(items: Collection[Any]) -> list[Any]:
    """A set's items, once dumped: strings and numbers in their own order, and anything else by its JSON text."""
    if all(type(item) is str and as_number(item) is None for item in items):
        return sorted(items)
    if all(as_number(item) is not None for item in items):
        return sorted(items, key=lambda item: (as_number(item), str(item)))
    return sorted(items, key=lambda item: unquoted(_as_text(item).encode()))


def sorted_dict(value: Any) -> Any:
    """By its keys, if they are strings. Any other value is left for the serializer to warn about."""
    try:
        return dict(sorted(value.items())) if isinstance(value, dict) else value
    except TypeError:
        return value


def in_declared_order(cls: Any, names: tuple[str, ...], instance: Any) -> Any:
    """The instance, or a copy with its fields as the class declares them and its extras sorted.

    A dump follows `__dict__`, whose order depends on how the instance was made. That of a loaded row varies by process.
    """
    if not isinstance(instance, cls):
        return instance
    values, extras = instance.__dict__, instance.__pydantic_extra__
    if not extras and tuple(values) == names:
        return instance
    copy = object.__new__(type(instance))
    object.__setattr__(copy, '__dict__', {name: values[name] for name in names if name in values} | values)
    object.__setattr__(copy, '__pydantic_extra__', sorted_dict(extras))
    for slot in '__pydantic_fields_set__', '__pydantic_private__':
        object.__setattr__(copy, slot, getattr(instance, slot, None))
    return copy
