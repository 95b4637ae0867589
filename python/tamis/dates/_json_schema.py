"""Date formats in JSON Schema: the patterns, an example, and defaults as the field would read them."""

from __future__ import annotations

import contextlib
from collections import deque
from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass, field
from datetime import date, datetime, time, timezone
from typing import Any

from .._core import PydanticSerializationError, SchemaSerializer
from .._schema.marks import as_declared
from .._schema.pydantic_private import default_getter_of, replace_default_getter
from .._schema.walk import Node, members_of

_SAMPLE = datetime(2024, 12, 31, 23, 59, 30, tzinfo=timezone.utc)
_SAMPLES: dict[str, date | time] = {'date': _SAMPLE.date(), 'time': _SAMPLE.timetz(), 'datetime': _SAMPLE}


def describe_formats(schema: Node, handler: Any) -> Node:
    _FormattedDefaults.of(handler.generate_json_schema).remember(schema)
    is_output = handler.mode == 'serialization'
    if is_output and 'serialization' in schema:
        return dict(handler(schema))
    formats = [f'`{pattern}`' for pattern in schema['formats']] + ['ISO 8601'] * schema['formats_iso']
    json_schema = {
        **{key: value for key, value in handler(schema).items() if key != 'format'},
        'type': 'string',
        'description': f'In the format {formats[0] if is_output else " or ".join(formats)}.',
    }
    with contextlib.suppress(PydanticSerializationError):
        json_schema['examples'] = [_written(schema, _SAMPLES[schema['type']])]
    return json_schema


def _written(schema: Node, value: date | time) -> Any:
    keys = ('type', 'formats', 'formats_iso', 'timezone', 'tz_constraint')
    bare: Any = {key: schema[key] for key in keys if key in schema}
    return SchemaSerializer(bare).to_python(value, mode='json')


@dataclass
class _FormattedDefaults:
    """Takes the place of one generator's `get_default_value`.

    pydantic writes a default by its Python type alone, so in ISO 8601, and no hook of a type is called for a default
    that holds the type in a list or a union.
    """

    generator: Any
    get_default_value: Callable[[Node], Any]
    #: The formatted types that have a name, from `type Day = ...`, by their reference.
    definitions: dict[str, Node] = field(default_factory=dict)

    @classmethod
    def of(cls, generator: Any) -> _FormattedDefaults:
        if not isinstance(getter := default_getter_of(generator), cls):
            replace_default_getter(generator, getter := cls(generator, getter))
        return getter

    def remember(self, schema: Node) -> None:
        if 'ref' in schema:
            self.definitions[schema['ref']] = schema

    def __call__(self, schema: Node) -> Any:
        from pydantic.json_schema import NoDefault

        try:
            return self._formatted(schema['schema'], self.get_default_value(schema))
        except PydanticSerializationError:
            return NoDefault

    def _formatted(self, schema: Node | None, value: Any) -> Any:
        """The value with each date that has a format as text; the same object if it has none."""
        if schema is None:
            return value
        if self.generator.mode == 'serialization' and schema.get('serialization', {}).get('type') == 'function-plain':
            return value
        schema = as_declared(schema)
        kind = schema['type']
        if 'formats' in schema:
            is_own = isinstance(value, type(_SAMPLES[kind])) and isinstance(value, datetime) == (kind == 'datetime')
            return _written(schema, value) if is_own else value
        if kind == 'definition-ref':
            return self._formatted(self.definitions.get(schema['schema_ref']), value)
        if kind == 'union':
            members = members_of(schema)
            return next((new for member in members if (new := self._formatted(member, value)) is not value), value)
        if 'items_schema' in schema and isinstance(value, (list, tuple, Set, deque)):
            return self._items(schema, value)
        if isinstance(value, Mapping) and kind != 'model' and 'schema' not in schema:
            return self._entries(schema, value)
        inner = schema.get('schema') or schema.get('json_schema') or schema.get('lax_schema')
        return value if kind in ('model', 'dataclass') else self._formatted(inner, value)

    def _items(self, schema: Node, value: Any) -> Any:
        schemas = schema['items_schema'] if isinstance(schema['items_schema'], list) else [schema['items_schema']]
        schemas = [*schemas, *(schemas[-1:] or [None]) * len(value)]
        items = [self._formatted(own, item) for own, item in zip(schemas, value, strict=False)]
        if all(new is old for new, old in zip(items, value, strict=True)):
            return value
        return sorted(items, key=str) if isinstance(value, Set) else items

    def _entries(self, schema: Node, value: Mapping[Any, Any]) -> Any:
        def schema_at(key: Any) -> Any:
            return schema.get('values_schema') or schema.get('fields', {}).get(key, {}).get('schema')

        keys = [self._formatted(schema.get('keys_schema'), key) for key in value]
        items = [self._formatted(schema_at(key), item) for key, item in value.items()]
        is_same = all(new is old for new, old in zip([*keys, *items], [*value, *value.values()], strict=True))
        return value if is_same else dict(zip(keys, items, strict=True))
