"""A strict copy of a schema, which accepts only records that are sure to read back equal.

Validating a record against it costs much less than parsing its text and comparing the two.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from inspect import getattr_static
from operator import attrgetter
from types import MemberDescriptorType, WrapperDescriptorType
from typing import Any

from .._schema import pydantic_modules
from .._schema.built import Schema
from .._schema.fields import FIELD_LISTS, fields_of
from .._schema.functions import Owner, function_of, is_constraint, module_of, owner_of
from .._schema.marks import rules_of
from .._schema.sqlmodel import is_table
from .._schema.walk import VALIDATION_KEYS, Node, find_layer, map_children, members_of, without
from ._round_trip_schema import FIELDS, is_unchecked, is_users, with_ref_of

# What a value of each type becomes in JSON: itself, a string, an array or an object.
_JSON_KINDS = {
    **dict.fromkeys(('none', 'bool', 'int', 'float', 'str', 'literal'), 'itself'),
    **dict.fromkeys(('date', 'time', 'datetime', 'timedelta', 'uuid', 'decimal', 'bytes', 'enum'), 'string'),
    **dict.fromkeys(('list', 'tuple', 'set', 'frozenset'), 'array'),
    **dict.fromkeys(('dict', 'model', 'dataclass', 'typed-dict'), 'object'),
}
_WRAPPERS = ('nullable', 'default', 'definitions', 'definition-ref', 'union', 'tagged-union', *FIELD_LISTS, *FIELDS)
# With any of these, in a node or in its config, a valid value may be written in a way that loses something.
_LOSSY_KEYS = ('serialization', 'serialization_exclude', 'serialization_exclude_if', 'init_only', 'formats', 'timezone')
_LOSSY_CONFIG = {
    'bytes': ('ser_json_bytes', 'val_json_bytes'),
    'timedelta': ('ser_json_temporal', 'ser_json_timedelta'),
    **dict.fromkeys(('date', 'time', 'datetime'), ('ser_json_temporal',)),
}
# The copy has no configs, so these move into each string's own node.
_STRING_CONFIG = {'str_min_length': 'min_length', 'str_max_length': 'max_length', 'regex_engine': 'regex_engine'}
_BUILT_IN_DESCRIPTORS = (MemberDescriptorType, WrapperDescriptorType)
_JSON_SCALARS = (str, int, bool, type(None))

_JSON_VALUE: Node = {'type': 'definition-ref', 'schema_ref': 'tamis.json_value'}
_STRING: Node = {'type': 'str', 'strict': True}
_JSON_VALUE_DEFINITION: Node = {
    'type': 'union',
    'ref': _JSON_VALUE['schema_ref'],
    'mode': 'left_to_right',
    'choices': [
        *({'type': kind, 'strict': True} for kind in ('str', 'int', 'bool', 'none')),
        {'type': 'dict', 'strict': True, 'keys_schema': _STRING, 'values_schema': _JSON_VALUE},
        {'type': 'list', 'strict': True, 'items_schema': _JSON_VALUE},
        {'type': 'chain', 'steps': [{'type': 'is-instance', 'cls': float}, {'type': 'float', 'allow_inf_nan': False}]},
    ],
}


class _MayLose(Exception):
    """Some valid value of a node may not read back."""


def shortcut_schema(schema: Schema, options: Mapping[str, Any]) -> Schema | None:
    """Takes the result of `without_users_code`. None if only reading a record back can tell."""
    try:
        root = _Tightener(schema, options).tighten(schema.root, schema.config)
    except _MayLose:
        return None
    root = {'type': 'definitions', 'schema': root, 'definitions': [_JSON_VALUE_DEFINITION]}
    return schema._replace(root=root, config={})


class _Tightener:
    def __init__(self, schema: Schema, options: Mapping[str, Any]) -> None:
        self._definitions = schema.definitions()
        self._options = options
        self._may_omit_tags = bool(options.get('exclude_defaults') or options.get('exclude_unset'))

    def tighten(self, node: Node, config: Node) -> Node:
        config = node.get('config', config)
        kind = node['type']
        if is_unchecked(node):
            return with_ref_of(node, self.tighten(node['schema'], config) if 'schema' in node else {'type': 'any'})
        if (known := _text_type(node)) is not None:
            return with_ref_of(node, known)
        if self._may_lose(node, config):
            raise _MayLose
        if kind == 'any':
            return with_ref_of(node, _JSON_VALUE)
        copy = map_children(node, lambda child: self.tighten(child, config), VALIDATION_KEYS)
        if kind == 'default':
            return with_ref_of(node, copy['schema'])
        if kind == 'float':
            copy['allow_inf_nan'] = False
        elif kind == 'str':
            copy = {key: config[setting] for setting, key in _STRING_CONFIG.items() if setting in config} | copy
        elif kind in ('list', 'set', 'frozenset'):
            copy.setdefault('items_schema', _JSON_VALUE)
        elif kind == 'dict':
            copy.setdefault('values_schema', _JSON_VALUE)
            if node.get('keys_schema', {}).get('type', 'any') == 'any':
                copy['keys_schema'] = _STRING
        elif kind in FIELD_LISTS:
            if node.get('extra_behavior', config.get('extra_fields_behavior')) == 'allow':
                copy.update(extra_behavior='allow', extras_schema=copy.get('extras_schema', _JSON_VALUE))
            else:
                # So that further keys, or the further fields of a subclass, which a dump drops, are refused.
                copy['extra_behavior'] = 'forbid'
        elif kind in ('model', 'dataclass') and _has_plain_attributes(node):
            return with_ref_of(node, _by_attributes(copy))
        elif kind == 'dataclass' or (kind == 'model' and config.get('extra_fields_behavior') == 'allow'):
            # Revalidation would let the further fields of a subclass pass.
            raise _MayLose
        elif kind == 'model':
            copy['revalidate_instances'] = 'always'
            if is_table(node['cls']):
                copy['schema'] = {**copy['schema'], 'extra_behavior': 'ignore'}
        return {**copy, 'strict': True} if kind in _JSON_KINDS else without(copy, 'validation_alias')

    def _may_lose(self, node: Node, config: Node) -> bool:
        kind = node['type']
        if any(node.get(key) for key in _LOSSY_KEYS) or any(key in config for key in _LOSSY_CONFIG.get(kind, ())):
            return True
        if kind in FIELDS:
            return node.get('init') is False or self._may_be_left_out_wrongly(node['schema'])
        if kind in FIELD_LISTS:
            keeps_extras = node.get('extra_behavior', config.get('extra_fields_behavior')) == 'allow'
            return keeps_extras and (kind == 'dataclass-args' or 'extras_keys_schema' in node)
        if kind == 'dict':
            keys = self._resolve(node.get('keys_schema', _STRING))
            return keys.get('sub_type', keys['type']) not in ('any', 'str', 'int', 'uuid', 'date')
        if kind == 'enum':
            return not all(type(member.value) in _JSON_SCALARS for member in node['members'])
        if kind == 'literal':
            return not all(isinstance(each, _JSON_SCALARS) for each in node['expected'])
        if kind == 'tagged-union':
            return self._may_omit_tags
        if kind == 'union':
            return node.get('mode') == 'left_to_right' or self._may_confuse(members_of(node))
        return kind not in _JSON_KINDS and kind not in (*_WRAPPERS, 'any') and not is_constraint(node)

    def _may_be_left_out_wrongly(self, node: Node) -> bool:
        """Whether an option may drop a field whose default is not its value."""
        default = node.get('default', ...) if node['type'] == 'default' else ...
        if self._options.get('exclude_none') and default is not None:
            return find_layer(node, 'nullable', 'any', 'none', 'union', 'literal') is not None
        is_mutable = 'default_factory' in node or type(default).__hash__ is None
        return bool(self._options.get('exclude_unset')) and is_mutable

    def _may_confuse(self, members: list[Node]) -> bool:
        """Whether the JSON of one member of a union might be read as another."""
        nodes = list(map(self._resolve, members))
        kinds = Counter(None if node.get('root_model') else _JSON_KINDS.get(node['type']) for node in nodes)
        scalars = kinds['string'] + bool(kinds['itself'])
        if None in kinds or max(scalars, kinds['array']) > 1:
            return True
        objects = [node for node in nodes if _JSON_KINDS[node['type']] == 'object']
        return len(objects) > 1 and not any(self._is_tag(name, objects) for name in fields_of(objects[0]))

    def _is_tag(self, name: str, members: list[Node]) -> bool:
        """Whether each member has a `Literal` field of that name, which is always written, with values of its own."""
        if self._may_omit_tags:
            return False
        values = []
        for member in members:
            field = fields_of(member).get(name, {})
            node = field.get('schema', {})
            node = node['schema'] if node.get('type') == 'default' else node
            if node.get('type') != 'literal' or 'validation_alias' in field or field.get('required') is False:
                return False
            values += node['expected']
        return len(set(values)) == len(values)

    def _resolve(self, node: Node) -> Node:
        return self._definitions[node['schema_ref']] if node['type'] == 'definition-ref' else node


def _has_plain_attributes(node: Node) -> bool:
    """Whether reading a field runs no code, such as the warning of a deprecated one or a query of SQLAlchemy's."""
    cls = node['cls']
    has_rules = rules_of(cls) or 'rules' in node['schema']
    if has_rules or node['schema']['type'] not in FIELD_LISTS or node.get('root_model'):
        return False
    descriptors = (getattr_static(cls, name, None) for name in (*fields_of(node), '__getattribute__'))
    return all(isinstance(each, _BUILT_IN_DESCRIPTORS) or not hasattr(type(each), '__get__') for each in descriptors)


def _by_attributes(node: Node) -> Node:
    """Unlike revalidation, this makes no instance, and leaves the record without a `__dict__` if it had none."""
    schemas = {name: field['schema'] for name, field in fields_of(node).items()}
    schemas['__class__'] = {'type': 'literal', 'expected': [node['cls']]}
    if node['type'] == 'model':
        extras = {'type': 'dict', 'keys_schema': _STRING, 'values_schema': node['schema'].get('extras_schema')}
        schemas['__pydantic_extra__'] = extras if node['schema']['extra_behavior'] == 'allow' else {'type': 'none'}
    get_values = {'type': 'no-info', 'function': attrgetter(*schemas)}
    items = list(schemas.values())
    values = {'type': 'function-before', 'function': get_values, 'schema': {'type': 'tuple', 'items_schema': items}}
    return {'type': 'chain', 'steps': [{'type': 'is-instance', 'cls': node['cls']}, values]}


def _text_type(node: Node) -> Node | None:
    """What checks a URL, an address, a path or an enum's value, which pydantic builds with functions of its own."""
    serializer = function_of(node.get('serialization', {}))
    if serializer is not None and is_users(serializer):
        return None
    function = function_of(node)
    if module_of(function) == pydantic_modules.NETWORK_TYPES:
        return node
    if owner_of(function) is Owner.PYDANTIC_INTERNALS and 'sub_type' in node.get('schema', {}):
        return {'type': 'literal', 'expected': [member.value for member in node['schema']['members']]}
    instance: Node = node.get('strict_schema', {}).get('python_schema', {})
    is_text = module_of(instance.get('cls')).partition('.')[0] in ('pathlib', 'ipaddress')
    return instance if is_text else None
