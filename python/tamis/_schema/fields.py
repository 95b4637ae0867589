"""The fields of a model, dataclass or typed dict, and the keys under which each is read and written."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeAlias

from .walk import Node, find_layer

#: The keys and indexes that lead to a value.
Path: TypeAlias = tuple[str | int, ...]

#: The types of the nodes that hold fields.
FIELD_LISTS = ('model-fields', 'typed-dict', 'dataclass-args')


def fields_of(node: Node) -> dict[str, Node]:
    """The fields by name, of a node that holds them or that wraps one that does."""
    holder = find_layer(node, *FIELD_LISTS, 'named-tuple')
    fields = {} if holder is None else holder['fields']
    return fields if isinstance(fields, dict) else {field['name']: field for field in fields}


def alias_paths(alias: Any) -> list[Path]:
    """The paths of a `validation_alias`, in order. It is that of a field's node, or of pydantic's `FieldInfo`."""
    if hasattr(alias, 'convert_to_aliases'):
        alias = alias.convert_to_aliases()
    if isinstance(alias, str):
        return [(alias,)]
    if not alias:
        return []
    return [tuple(path) for path in alias] if isinstance(alias[0], list) else [tuple(alias)]


def input_paths(
    name: str, alias: Any, config: Mapping[str, Any], *, by_alias: bool | None = None, by_name: bool | None = None
) -> list[Path]:
    """Where validation looks for a field, in order. The config is a schema's or a model's; the options are a call's."""
    if by_alias is None:
        by_alias = config.get('validate_by_alias') is not False
    if by_name is None:
        by_name = bool(config.get('validate_by_name') or config.get('populate_by_name'))
    paths = alias_paths(alias) if by_alias else []
    return [*paths, (name,)] if not paths or (by_name and (name,) not in paths) else paths


def output_key(name: str, field: Node, config: Mapping[str, Any], *, by_alias: bool | None = None) -> str:
    """The key under which a dump writes a field."""
    if by_alias is None:
        by_alias = bool(config.get('serialize_by_alias'))
    key: str = field.get('serialization_alias', name) if by_alias else name
    return key
