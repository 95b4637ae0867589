"""A date, time or datetime with a format or a time zone, as function nodes."""

from __future__ import annotations

from datetime import date, datetime, time
from typing import Any

import pydantic_core

from .. import _core
from .._schema.functions import function_node
from .._schema.marks import DATE_KEYS, EMULATED
from .._schema.pydantic_private import json_schema_metadata
from .._schema.walk import Node, without
from .errors import validation_error

_CLASSES = {'date': date, 'time': time, 'datetime': datetime}


def reading_date(node: Node, config: Node) -> Node:
    """`lax-or-strict` is the one node through which a function learns of a call's `strict`."""
    bare: Any = without(node, 'ref', 'metadata', 'serialization')
    converter = _Converter(bare, config)
    plain = without(bare, *DATE_KEYS)
    writing = {'type': 'function-wrap', 'function': converter.write, 'schema': plain, 'when_used': 'json'}
    # `any` keeps the match from being exact, as text is not: a union would prefer this member to an earlier `str`.
    result = {'type': 'chain', 'steps': [{'type': 'any'}, {**plain, 'serialization': writing}]}
    return {
        'type': 'lax-or-strict',
        'lax_schema': function_node('before', converter.read_lax, result),
        'strict_schema': function_node('before', converter.read_strict, result),
        **{key: node[key] for key in ('strict', 'ref', 'serialization') if key in node},
        'metadata': {EMULATED: node, **json_schema_metadata(_describe_as_declared)},
    }


def _describe_as_declared(node: Node, handler: Any) -> Any:
    return handler.generate_json_schema.generate_inner(node['metadata'][EMULATED])


class _Converter:
    def __init__(self, node: Any, config: Node) -> None:
        settings: Any = {
            key: value for key, value in config.items() if key in ('val_temporal_unit', 'ser_json_temporal')
        }
        self.cls = _CLASSES[node['type']]
        self.validator = _core.SchemaValidator(node, settings)
        self.serializer = _core.SchemaSerializer(node, settings)

    def read_lax(self, value: Any, info: Any) -> Any:
        return self.read(value, info.mode, strict=False)

    def read_strict(self, value: Any, info: Any) -> Any:
        return self.read(value, info.mode, strict=True)

    def read(self, value: Any, mode: str, *, strict: bool) -> Any:
        try:
            # Strict mode takes text only where the input has no dates of its own.
            if mode != 'python' and isinstance(value, str):
                result = self.validator.validate_strings(value, strict=strict)
            else:
                result = self.validator.validate_python(value, strict=strict)
        except _core.ValidationError as error:
            raise validation_error(error.errors()) from None
        if isinstance(getattr(result, 'tzinfo', None), _core.TzInfo):
            return result.replace(tzinfo=pydantic_core.TzInfo(result.utcoffset().total_seconds()))
        return result

    def write(self, value: Any, handler: Any) -> Any:
        if not isinstance(value, self.cls) or (self.cls is date and isinstance(value, datetime)):
            return handler(value)  # It warns, or tells a union to try its next member.
        try:
            return self.serializer.to_python(value, mode='json')
        except _core.PydanticSerializationError as error:
            raise pydantic_core.PydanticSerializationError(str(error)) from None
