"""Annotations for dates and times that are not written in ISO 8601, or that must be in some time zone."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from datetime import timedelta, tzinfo
from typing import Any, TypeVar

from .._schema.pydantic_private import with_json_schema_function
from .._schema.walk import Node, without
from ..core_schema._extensions import with_date_format, with_timezone
from ._json_schema import describe_formats

__all__ = ['DateFormat', 'Timezone']

_describe_formats = describe_formats  # The name by which pickled schemas may refer to it.

_WRAPPERS = ('nullable', 'default', 'missing-sentinel', 'function-before', 'function-after', 'function-wrap')


@dataclass(frozen=True, init=False)
class DateFormat:
    """Reads a `date`, `time` or `datetime` in any of some `strftime` patterns, and writes the first in JSON mode.

    Names of months and days are English, whatever the locale. Text that two patterns read differently is refused, and
    so is writing a value that would not be read back.

    Args:
        formats: The patterns, such as `'%d/%m/%Y'`.
        iso: Read ISO 8601 too.
    """

    formats: tuple[str, ...]
    iso: bool

    def __init__(self, *formats: str, iso: bool = False) -> None:
        if not formats or not all(isinstance(pattern, str) for pattern in formats):
            raise TypeError(f'DateFormat() takes one or more patterns as strings, not {formats!r}')
        object.__setattr__(self, 'formats', formats)
        object.__setattr__(self, 'iso', iso)

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        def change(schema: Node) -> Node:
            return with_date_format(with_json_schema_function(schema, describe_formats), *self.formats, iso=self.iso)

        return _annotate('DateFormat', ('date', 'time', 'datetime'), change, source, handler)


@dataclass(frozen=True)
class Timezone:
    """Makes a `datetime` aware. Naive input is refused, unless `assume` says where it is from.

    A zone is an IANA name such as `'Europe/Paris'`, or a `tzinfo`.

    Args:
        convert_to: The zone of the result. The checks below see the value before it is converted.
        assume: The zone of naive input. A local time that its clocks skip or repeat is refused.
        name: The zone that a `datetime` must have, from `zoneinfo` or `pytz`. Text can only hold an offset, which must
            be that zone's at that moment.
        min_offset: The least offset from UTC.
        max_offset: The greatest offset from UTC.
    """

    _: KW_ONLY
    convert_to: str | tzinfo | None = None
    assume: str | tzinfo | None = None
    name: str | None = None
    min_offset: timedelta | None = None
    max_offset: timedelta | None = None

    def __post_init__(self) -> None:
        for offset in (self.min_offset, self.max_offset):
            if not isinstance(offset, timedelta | None):
                raise TypeError(f'an offset is a timedelta, such as timedelta(hours=-5), not {offset!r}')

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        return _annotate('Timezone', ('datetime',), lambda schema: with_timezone(schema, **vars(self)), source, handler)


def _annotate(
    annotation: str, types: tuple[str, ...], change: Callable[[Node], Node], source: Any, handler: Any
) -> Node:
    """The schema of `source`, with `change` applied under any optionals, unions, aliases and validators."""

    def changed(schema: Node) -> Node | None:
        if schema['type'] == 'definition-ref':
            try:
                schema = handler.resolve_ref_schema(schema)
            except LookupError:  # A type that is still being defined, and so no date.
                return None
        # Other fields that use the same alias must not get the change.
        schema = without(schema, 'ref')
        if schema['type'] in types:
            return change(schema)
        if schema['type'] == 'union':
            choices = [changed(choice) if isinstance(choice, dict) else None for choice in schema['choices']]
            merged = [new or old for new, old in zip(choices, schema['choices'], strict=True)]
            return {**schema, 'choices': merged} if any(choices) else None
        inner = changed(schema['schema']) if schema['type'] in _WRAPPERS and 'schema' in schema else None
        return inner and {**schema, 'schema': inner}

    original: Node = handler(source)
    result = changed(original)
    # A generic model is built once before its parameters are known.
    if result is None and not isinstance(source, TypeVar) and not getattr(source, '__parameters__', ()):
        raise TypeError(f'{annotation} annotates {" or ".join(types)}, not {source!r}')
    return result or original
