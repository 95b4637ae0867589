"""Between a field's validated value and the plain data that a JSON column holds of it."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Mapping
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import PydanticSerializationUnexpectedValue

from .._schema.fields import FIELD_LISTS, fields_of, input_paths, output_key
from .._schema.functions import Owner, function_node, function_of, is_secret, is_validator_function, owner_of
from .._schema.walk import Node, find_layer, without
from ._applied import ModelSchema
from ._instances import Temporary, field_values, finish_instance, is_same, new_instance
from ._nodes import without_default

_ABSENT = object()


def from_plain(model: type[BaseModel], name: str, data: Any) -> Any:
    """The field's value with its models and other types restored. The user's validators have had it, and do not run.

    Stored data is not refused: a part that does not fit its type, as after a change to the model, stays as it is.
    """
    # Not lenient at first, since any member of a union would then fit.
    for is_lenient in (False, True):
        with contextlib.suppress(ValidationError):
            return _reader(ModelSchema.of(model), name, is_lenient).validate_python(data, strict=False)
    return data


def to_plain(model: type[BaseModel], name: str, value: Any, *, before: Any, stored: Any) -> Any:
    """The plain data for a new value of the field. `before` is what `from_plain` made of the `stored` data."""
    return _updated(stored, before, value, lambda: _dump(_field_writer(ModelSchema.of(model), name), value))


def is_identical(value: Any, other: Any) -> bool:
    """Equal, and written alike: 1 is not True, and a moment is not the same moment with another offset."""
    if value is other or type(value) is not type(other):
        return value is other
    if isinstance(value, BaseModel):
        return is_identical(*([field_values(each), each.__pydantic_extra__] for each in (value, other)))
    if isinstance(value, dict):
        return value.keys() == other.keys() and all(is_identical(item, other[key]) for key, item in value.items())
    if isinstance(value, (list, tuple)):
        return len(value) == len(other) and all(map(is_identical, value, other))
    return is_same(value, other) and (isinstance(value, (set, frozenset)) or repr(value) == repr(other))


def _updated(stored: Any, before: Any, value: Any, dump: Callable[[], Any]) -> Any:
    """Only what has changed is dumped. So the other keys of a nested model stay as they are, also unknown ones."""
    model = type(value)
    is_merged = isinstance(value, BaseModel) and type(before) is model and isinstance(stored, dict)
    if not is_merged or model.__pydantic_decorators__.model_serializers:
        return stored if is_identical(before, value) else dump()
    old = field_values(before) | (before.__pydantic_extra__ or {})
    if model.__pydantic_root_model__:
        return _updated(stored, old['root'], value.__dict__['root'], dump)
    schema, result = ModelSchema.of(model), dict(stored)
    keys = _keys_by_name(fields_of(schema.root), schema.config)
    for name, item in (field_values(value) | (value.__pydantic_extra__ or {})).items():
        own_keys = keys.get(name, [name])
        dump_item = functools.partial(_dump_field, value, name)
        if (key := next((key for key in own_keys if key in stored), None)) is not None:
            result[key] = _updated(stored[key], old.get(name, _ABSENT), item, dump_item)
        elif name in value.model_fields_set or not is_identical(old.get(name, _ABSENT), item):
            result[own_keys[0]] = dump_item()
    return result


def _dump(serializer: Any, value: Any, **options: Any) -> Any:
    return serializer.to_python(value, mode='json', by_alias=True, round_trip=True, **options)


def _dump_field(instance: BaseModel, name: str) -> Any:
    (data,) = _dump(_model_writer(ModelSchema.of(type(instance))), instance, include={name}).values()
    return data


def _keys_by_name(fields: Mapping[str, Node], config: Node) -> dict[str, list[str]]:
    """The keys under which each field may be stored. The first is for writing: one that the model reads back."""
    keys = {}
    for name, field in fields.items():
        read = [str(path[0]) for path in input_paths(name, field.get('validation_alias'), config) if len(path) == 1]
        dumped = output_key(name, field, config)
        keys[name] = [*[dumped] * (dumped in read), *read, name, field.get('serialization_alias', name)]
    taken = {own[0] for own in keys.values()}
    return {name: [first, *(key for key in rest if key not in taken)] for name, (first, *rest) in keys.items()}


def _of_field(schema: ModelSchema, name: str) -> Node:
    node = without_default(fields_of(schema.root)[name]['schema'])
    # A method of the row's own model says how to show the column, and not how to store it.
    is_method = node.get('serialization', {}).get('is_field_serializer')
    return schema.with_definitions(without(node, 'serialization') if is_method else node)


@functools.lru_cache(maxsize=1024)
def _reader(schema: ModelSchema, name: str, is_lenient: bool) -> Any:
    def change(node: Node, config: Node) -> Node:
        if is_validator_function(node) and _is_named_by_user(function_of(node)):
            return _in_place_of(node, node.get('schema', {'type': 'any'}))
        if node['type'] != 'model' or not issubclass(node['cls'], BaseModel):
            return node
        inner = node['schema']
        if not node.get('root_model') and (fields := find_layer(inner, 'model-fields')):
            inner = _reading_fields(fields, config, is_lenient)
        temporary = {**without(node, 'ref', 'custom_init', 'post_init', 'generic_origin'), 'schema': inner}
        temporary['cls'] = type(node['cls'].__name__, (Temporary,), {})
        return _in_place_of(node, function_node('after', functools.partial(_instantiate, node['cls']), temporary))

    return schema.built._replace(root=_of_field(schema, name)).rewritten(change).validator()


def _is_named_by_user(function: Any) -> bool:
    """pydantic itself names classes of the standard library, to build their instances."""
    owner = owner_of(function)
    return owner is Owner.USER or (owner is Owner.STANDARD_LIBRARY and not isinstance(function, type))


def _in_place_of(node: Node, replacement: Node) -> Node:
    return {**without(replacement, 'ref'), **({'ref': node['ref']} if 'ref' in node else {})}


def _reading_fields(node: Node, config: Node, is_lenient: bool) -> Node:
    keys, fields = _keys_by_name(node['fields'], config), {}
    for name, field in node['fields'].items():
        schema = field['schema']
        if is_lenient:
            default = schema if schema['type'] == 'default' else {'type': 'default', 'default': _ABSENT}
            schema = {**default, 'schema': function_node('wrap', _or_as_stored, without_default(schema))}
            schema['validate_default'] = False
        paths = [*([key] for key in keys[name]), *map(list, input_paths(name, field.get('validation_alias'), config))]
        fields[name] = {**field, 'schema': schema, 'validation_alias': paths}
    if is_lenient and config.get('extra_fields_behavior') == 'forbid':
        node = {**node, 'extra_behavior': 'ignore'}
    return {**(without(node, 'extras_schema', 'extras_keys_schema') if is_lenient else node), 'fields': fields}


def _or_as_stored(value: Any, handler: Any, _info: Any) -> Any:
    try:
        return handler(value)
    except ValidationError:
        return value


def _instantiate(model: type[BaseModel], filled: Any, _info: Any) -> BaseModel:
    values = {name: value for name, value in vars(filled).items() if value is not _ABSENT}
    extras = getattr(filled, '__pydantic_extra__', None)
    instance = new_instance(model, values, extras, filled.__pydantic_fields_set__)
    return finish_instance(instance, None, model.__pydantic_post_init__, None)


@functools.lru_cache(maxsize=1024)
def _field_writer(schema: ModelSchema, name: str) -> Any:
    return schema.built._replace(root=_of_field(schema, name)).rewritten(_keeping_all).serializer()


@functools.lru_cache(maxsize=256)
def _model_writer(schema: ModelSchema) -> Any:
    return schema.built.rewritten(_keeping_all).serializer()


def _keeping_all(node: Node, config: Node) -> Node:
    """A dump that is stored must not mask a secret or leave a field out, and must use keys that the model reads."""
    if node['type'].startswith('function-') and not is_validator_function(node) and is_secret(node):
        return {'type': 'function-plain', 'function': _reveal}
    if node['type'] not in FIELD_LISTS:
        return node
    keys = _keys_by_name(fields_of(node), config)
    fields = {
        name: {
            **without(field, 'serialization_exclude', 'serialization_exclude_if'),
            'serialization_alias': keys[name][0],
        }
        for name, field in fields_of(node).items()
    }
    return {**node, 'fields': fields if isinstance(node['fields'], dict) else list(fields.values())}


def _reveal(secret: Any) -> Any:
    if not hasattr(secret, 'get_secret_value'):
        raise PydanticSerializationUnexpectedValue('Expected a secret')
    return secret.get_secret_value()
