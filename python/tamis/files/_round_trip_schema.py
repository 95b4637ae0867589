"""A copy of a schema for reading a written record back, which runs none of the user's validators.

Running them a second time could have side effects. A field that has one reads as `UNCHECKED` instead.
"""

from __future__ import annotations

from .._schema.built import Schema
from .._schema.fields import FIELD_LISTS, fields_of
from .._schema.functions import Owner, function_node, function_of, is_validator_function, owner_of
from .._schema.marks import rules_of
from .._schema.walk import VALIDATION_KEYS, Node, children, without

UNCHECKED = ...
"""Unlike `object()`, it stays itself when a default is copied."""

FIELDS = ('model-field', 'dataclass-field', 'typed-dict-field')
_CLASSES = ('model', 'dataclass')
_WHOLE_OBJECTS = (*_CLASSES, 'model-fields', 'dataclass-args')
# Marks a schema that had a model validator around it.
_LOST_VALIDATOR: Node = {}


class PlainModel:
    """Is read in the place of a model whose rules must not run."""

    __slots__ = ('__dict__', '__pydantic_extra__', '__pydantic_fields_set__', '__pydantic_private__')


def without_users_code(schema: Schema) -> Schema:
    return schema.rewritten(_replace_users_code)


def is_users(function: object) -> bool:
    """Of the standard library, pydantic itself calls only classes."""
    owner = owner_of(function)
    return owner is Owner.USER or (owner is Owner.STANDARD_LIBRARY and not isinstance(function, type))


def is_unchecked(node: Node) -> bool:
    """Whether a node replaces a validator of the user's. It may still validate what that would have been given."""
    return function_of(node) is _read_as_unchecked


def with_ref_of(original: Node, replacement: Node) -> Node:
    return {**without(replacement, 'ref'), 'ref': original['ref']} if 'ref' in original else replacement


def _read_as_unchecked(value: object, info: object) -> object:
    return UNCHECKED


def _replace_users_code(node: Node, config: Node) -> Node:
    unchecked = with_ref_of(node, function_node('plain', _read_as_unchecked))
    if node['type'] in _CLASSES:
        undoes_serializer = 'serialization' in node and node['schema'].get('metadata') is _LOST_VALIDATOR
        if undoes_serializer:
            return unchecked
        if rules_of(node['cls']) and _has_unchecked_field(node):
            if node['type'] == 'dataclass':
                return unchecked
            # The engine finds rules on the class, so only another class is free of them.
            fields = {'__pydantic_fields__': node['cls'].__pydantic_fields__}
            node = {**node, 'cls': type(node['cls'].__name__, (PlainModel,), fields)}
        return without(node, 'custom_init', 'post_init')
    if node['type'] in FIELD_LISTS and _has_unchecked_field(node):
        return without(node, 'rules')
    if node['type'] == 'default':
        return _with_unchecked_default(node) if _holds_unchecked(node) or _has_users_factory(node) else node
    if node['type'] in FIELDS and node['schema']['type'] != 'default':
        return {**node, 'schema': _whole_value(node['schema'])}
    if is_validator_function(node):
        inner = node.get('schema', {})
        is_rule = owner_of(function_of(node)) is Owner.TAMIS and _has_unchecked_field(inner)
        if is_rule or is_users(function_of(node)):
            # Without a model validator the fields can still be compared, unless it is there to undo a serializer.
            if inner.get('type') in _WHOLE_OBJECTS and 'serialization' not in {*inner, *node}:
                return with_ref_of(node, {**inner, 'metadata': _LOST_VALIDATOR})
            if node['type'] == 'function-after' and 'serialization' not in node and not _holds_unchecked(inner):
                return with_ref_of(node, function_node('after', _read_as_unchecked, inner))
            return unchecked
        if node['type'] == 'function-after' and is_unchecked(inner):
            return with_ref_of(node, inner)
    if node['type'] == 'call' or callable(node.get('discriminator')):
        return unchecked
    return node


def _with_unchecked_default(node: Node) -> Node:
    return with_ref_of(node, {'type': 'default', 'schema': _whole_value(node['schema']), 'default': UNCHECKED})


def _whole_value(node: Node) -> Node:
    """A field is unchecked as a whole, because a constraint around an unchecked part would refuse that."""
    core = node['schema'] if node['type'] == 'nullable' else node
    return node if is_unchecked(core) or not _holds_unchecked(node) else function_node('plain', _read_as_unchecked)


def _has_users_factory(node: Node) -> bool:
    return 'default_factory' in node and is_users(node['default_factory'])


def _has_unchecked_field(node: Node) -> bool:
    """Rules across such fields would compare `UNCHECKED`."""
    return any(_holds_unchecked(field['schema']) for field in fields_of(node).values())


def _holds_unchecked(node: Node) -> bool:
    """Does not look into other fields, which have been dealt with."""
    if is_unchecked(node):
        return True
    return node['type'] not in FIELDS and any(map(_holds_unchecked, children(node, VALIDATION_KEYS)))
