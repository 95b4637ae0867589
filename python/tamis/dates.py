"""Annotations for dates and times that are not written in ISO 8601, or that must be in some time zone."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from typing import Any, TypeVar

from ._core import SchemaSerializer
from ._engine_check import require_tamis_engine
from .core_schema._extensions import with_date_format, with_timezone

__all__ = ['DateFormat', 'Timezone']

_Schema = dict[str, Any]

_WRAPPERS = ('nullable', 'default', 'missing-sentinel', 'function-before', 'function-after', 'function-wrap')
_SAMPLE = datetime(2024, 12, 31, 23, 59, 30, tzinfo=timezone.utc)
_SAMPLES: dict[str, date | time] = {'date': _SAMPLE.date(), 'time': _SAMPLE.timetz(), 'datetime': _SAMPLE}


@dataclass(frozen=True, init=False)
class DateFormat:
    """Reads a `date`, `time` or `datetime` in any of some `strftime` patterns, and writes the first in JSON mode.

    Names of months and days are English, whatever the locale. Text that two patterns read differently is refused.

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
        def change(schema: _Schema) -> _Schema:
            metadata = schema.get('metadata', {})
            functions = [*metadata.get('pydantic_js_functions', ()), _describe_formats]
            schema = {**schema, 'metadata': {**metadata, 'pydantic_js_functions': functions}}
            return with_date_format(schema, *self.formats, iso=self.iso)

        return _annotate('DateFormat', tuple(_SAMPLES), change, source, handler)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> Any:
        json_schema = handler(schema)
        while schema['type'] in _WRAPPERS and 'schema' in schema and 'serialization' not in schema:
            schema = schema['schema']
        if 'formats' not in schema or 'serialization' in schema:
            return json_schema
        return _WithFormattedDefault(json_schema, schema)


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
    annotation: str, types: tuple[str, ...], change: Callable[[_Schema], _Schema], source: Any, handler: Any
) -> _Schema:
    """The schema of `source`, with `change` applied under any optionals, unions, aliases and validators."""
    require_tamis_engine(f'tamis.dates.{annotation}')

    def changed(schema: _Schema) -> _Schema | None:
        if schema['type'] == 'definition-ref':
            try:
                schema = handler.resolve_ref_schema(schema)
            except LookupError:  # A type that is still being defined, and so no date.
                return None
        # Other fields that use the same alias must not get the change.
        schema = {key: value for key, value in schema.items() if key != 'ref'}
        if schema['type'] in types:
            return change(schema)
        if schema['type'] == 'union':
            choices = [changed(choice) if isinstance(choice, dict) else None for choice in schema['choices']]
            merged = [new or old for new, old in zip(choices, schema['choices'], strict=True)]
            return {**schema, 'choices': merged} if any(choices) else None
        inner = changed(schema['schema']) if schema['type'] in _WRAPPERS and 'schema' in schema else None
        return inner and {**schema, 'schema': inner}

    original: _Schema = handler(source)
    result = changed(original)
    # A generic model is built once before its parameters are known.
    if result is None and not isinstance(source, TypeVar) and not getattr(source, '__parameters__', ()):
        raise TypeError(f'{annotation} annotates {" or ".join(types)}, not {source!r}')
    return result or original


def _written(schema: _Schema, value: date | time) -> Any:
    bare: Any = {key: schema[key] for key in ('type', 'formats', 'timezone') if key in schema}
    return SchemaSerializer(bare).to_python(value, mode='json')


def _describe_formats(schema: _Schema, handler: Any) -> _Schema:
    is_output = handler.mode == 'serialization'
    if is_output and 'serialization' in schema:
        return dict(handler(schema))
    formats = [f'`{pattern}`' for pattern in schema['formats']] + ['ISO 8601'] * schema['formats_iso']
    return {
        **{key: value for key, value in handler(schema).items() if key != 'format'},
        'type': 'string',
        'description': f'In the format {formats[0] if is_output else " or ".join(formats)}.',
        'examples': [_written(schema, _SAMPLES[schema['type']])],
    }


class _WithFormattedDefault(dict[str, Any]):
    """pydantic sets a field's default last, in ISO 8601, which the field would refuse. It offers no hook for that."""

    def __init__(self, json_schema: _Schema, schema: _Schema) -> None:
        super().__init__(json_schema)
        self._schema = schema

    def __setitem__(self, key: str, value: Any) -> None:
        if key == 'default' and isinstance(value, str):
            try:
                parsed = type(_SAMPLES[self._schema['type']]).fromisoformat(value.replace('Z', '+00:00'))
                value = _written(self._schema, parsed)
            except ValueError:
                pass  # The default is text already.
        super().__setitem__(key, value)
