"""The few things that patches do to core schemas, written as plain dicts so that they suit any engine."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from pydantic.plugin._schema_validator import create_schema_validator

Schema = dict[str, Any]


def hook(mode: str, function: Callable[..., Any], schema: Schema | None = None) -> Schema:
    """A function validator whose function takes `info` last."""
    node: Schema = {'type': f'function-{mode}', 'function': {'type': 'with-info', 'function': function}}
    return node if schema is None else {**node, 'schema': schema}


def rewrite(schema: Schema, wanted: str, change: Callable[[Schema], Schema]) -> Schema:
    """A copy of the schema in which the first node of the wanted type, under any wrappers, is changed."""
    if schema['type'] == wanted:
        return change(schema)
    if 'schema' not in schema:
        raise TypeError(f'a model whose core schema is customised to {schema["type"]!r} cannot be patched')
    return {**schema, 'schema': rewrite(schema['schema'], wanted, change)}


def build_validator(schema: Schema, config: Any = None) -> Any:
    """A validator of pydantic's current engine that follows the schema, not the classes' finished validators."""
    untyped: Any = schema
    return create_schema_validator(untyped, None, __name__, 'apply_patch', 'TypeAdapter', config, _use_prebuilt=False)
