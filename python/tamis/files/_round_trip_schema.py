"""A copy of a schema for reading a record back on trial, which runs none of the user's validators.

Running them a second time could have side effects. A field that has one reads as `UNCHECKED` instead.
"""

from __future__ import annotations

from ._schemas import Node, Schema, children, function_of, is_users

UNCHECKED = ...
"""Unlike `object()`, it stays itself when a default is copied."""

_CLASSES = ('model', 'dataclass')
_WHOLE_OBJECTS = (*_CLASSES, 'model-fields', 'dataclass-args')
_FIELDS = ('model-field', 'dataclass-field', 'typed-dict-field')
_VALIDATOR_FUNCTIONS = ('function-before', 'function-after', 'function-wrap', 'function-plain')
# Marks a schema that had a model validator around it.
_LOST_VALIDATOR: Node = {}


def without_users_code(schema: Schema) -> Schema:
    return schema.rewritten(_replace_users_code)


def is_unchecked(node: Node) -> bool:
    """Whether a node is the stand-in for a validator of the user's, or that stand-in's function."""
    function = node.get('function')
    return (function.get('function') if isinstance(function, dict) else function) is _read_as_unchecked


def _read_as_unchecked(value: object) -> object:
    return UNCHECKED


def _replace_users_code(node: Node, config: Node) -> Node:
    reference = {'ref': node['ref']} if 'ref' in node else {}
    unchecked = {'type': 'function-plain', 'function': {'type': 'no-info', 'function': _read_as_unchecked}}
    if node['type'] in _CLASSES:
        if 'serialization' in node and node['schema'].get('metadata') is _LOST_VALIDATOR:
            return {**unchecked, **reference}
        return {key: value for key, value in node.items() if key not in ('custom_init', 'post_init')}
    if 'rules' in node:
        # Rules across fields would compare the stand-in's value.
        return {key: value for key, value in node.items() if key != 'rules'}
    if node['type'] in _FIELDS and _holds_unchecked(node['schema']):
        # The whole field, because a constraint around the stand-in would refuse its value.
        with_default = {'type': 'default', 'schema': unchecked, 'default': UNCHECKED}
        return {**node, 'schema': with_default if node['schema']['type'] == 'default' else unchecked}
    # Serializer functions have the same types, but hold their function directly.
    is_validator = node['type'] in _VALIDATOR_FUNCTIONS and isinstance(node['function'], dict)
    if is_validator and is_users(function_of(node['function'])):
        inner = node.get('schema', {})
        # Without a model validator the fields can still be compared, unless it is there to undo a serializer.
        if inner.get('type') in _WHOLE_OBJECTS and 'serialization' not in inner and 'serialization' not in node:
            return {**inner, **reference, 'metadata': _LOST_VALIDATOR}
        return {**unchecked, **reference}
    if node['type'] == 'call' or callable(node.get('discriminator')):
        return {**unchecked, **reference}
    return node


def _holds_unchecked(node: Node) -> bool:
    """Does not look into other fields, which have been dealt with."""
    return is_unchecked(node) or (node['type'] not in _FIELDS and any(map(_holds_unchecked, children(node))))
