"""Rewrites a serializer's schema, so that it sorts sets and dicts, and marks decimals as numbers."""

from __future__ import annotations

import functools
import json
import math
from collections.abc import Callable
from decimal import Decimal
from enum import Enum
from operator import attrgetter
from typing import Any

from .._core import sort_json_keys
from .._schema.built import Schema
from .._schema.fields import fields_of
from .._schema.functions import Owner, function_of, owner_of
from .._schema.targets import serializer_of
from .._schema.walk import CHILD_KEYS, Node, map_children, without
from ._numbers import hiding_marks, marked, marked_decimal, unquoted
from ._ordering import in_declared_order, sorted_dict, sorted_items
from ._style import Style
from ._untyped import Carrier, converter

_ANY: Node = {'type': 'any'}
# A key is always written as a string, and stays as it is.
_VALUE_KEYS = CHILD_KEYS - {'keys_schema', 'extras_keys_schema', 'serialization', 'json_schema_input_schema'}
_UNTYPED = ('any', 'is-instance', 'function-plain', 'call')
_FIELDS = ('model-field', 'dataclass-field', 'typed-dict-field')
_SETS = ('set', 'frozenset')
_MAPPINGS = ('dict', 'frozendict', 'ordered-dict', 'counter', 'typed-dict')
# The child that means `Any` if a node lacks it.
_OPTIONAL_CHILD = {
    **dict.fromkeys(('list', 'deque', 'generator', *_SETS), 'items_schema'),
    **dict.fromkeys(('dict', 'frozendict', 'ordered-dict'), 'values_schema'),
    'json': 'schema',
}
# The options that a serializer function learns from its `info`.
_INHERITED_OPTIONS = ('by_alias', 'exclude_unset', 'exclude_defaults', 'exclude_none', 'round_trip', 'context')


class Rewriter:
    def __init__(self, schema: Schema, style: Style) -> None:
        self._schema, self._style = schema, style
        self._definitions = schema.definitions()
        self._inf_nan = _inf_nan_of(schema.config)
        self._has_marks = style.decimal_format == 'number' or any(
            'config' in node and _inf_nan_of(node['config']) == 'constants' != self._inf_nan for node in schema.nodes()
        )
        #: Converts a value that no schema describes.
        self.convert = converter(style, self._carrier_for_class, self._carrier)

    def serializer(self, *, is_exact: bool) -> Any:
        """`is_exact` says that the value's class is the schema's own, so that no subclass's serializer is sought."""
        return self._schema._replace(root=self._root(is_exact)).serializer()

    def _root(self, is_exact: bool) -> Node:
        if self._style.serialize_as_any and not is_exact:
            return self._untyped()
        return self._node(self._schema.root, self._schema.config, is_exact)

    def _carrier_for_class(self, cls: Any) -> type[Carrier]:
        return _carrier_for_class(cls, cls.__pydantic_serializer__, self._style)

    def _carrier(self, node: Node | None = None) -> type[Carrier]:
        inner = self._root(is_exact=True) if node is None else self._node(node, self._schema.config)
        serializer = self._schema._replace(root=self._before(attrgetter('value'), inner)).serializer()
        return type('Carrier', (Carrier,), {'__slots__': (), '__pydantic_serializer__': serializer})

    def _node(self, node: Node, config: Node, is_exact: bool = False) -> Node:
        if is_exact and node['type'] == 'definition-ref' and 'serialization' not in node:
            return self._node(without(self._definitions[node['schema_ref']], 'ref'), config, is_exact)
        config, bare = node.get('config', config), without(node, 'ref', 'serialization')
        result = self._by_type(bare, config, is_exact)
        if 'serialization' in node:
            result = self._serialized(node['serialization'], bare, result, config)
        if node['type'] in ('model', 'dataclass'):
            result = self._instance(node, result, config, is_exact)
        return {**result, 'ref': node['ref']} if 'ref' in node else result

    def _by_type(self, node: Node, config: Node, is_exact: bool = False) -> Node:
        kind, style = node['type'], self._style
        if kind in _UNTYPED and 'return_schema' not in node:
            return self._untyped()
        if kind == 'decimal' and style.decimal_format == 'number':
            return _plain(self._only(Decimal, marked_decimal), {'type': 'str'})
        if kind == 'float' and _inf_nan_of(config) != self._inf_nan:
            return _wrap(functools.partial(_spelt_out, _inf_nan_of(config)), node)
        if kind in ('enum', 'literal'):
            return self._choice(node)
        if kind == 'json' and style.round_trip:
            return self._json_text(node, config)
        if style.serialize_as_any and (kind in _FIELDS or node.get('root_model')):
            return {**node, 'schema': self._field_as_any(node['schema'], config)}

        if kind in _OPTIONAL_CHILD:
            node = {_OPTIONAL_CHILD[kind]: _ANY, **node}
        elif kind in ('model-fields', 'typed-dict') and _allows_extras(node, config):
            node = {'extras_schema': _ANY, **node}
        inner = node.get('schema') if is_exact and kind not in ('model', 'dataclass') else None
        result = map_children(node, lambda child: self._node(child, config, child is inner), _VALUE_KEYS)
        if kind in _SETS and style.order:
            return self._sorted_set(result)
        return self._sorted_mapping(result) if kind in _MAPPINGS and style.sorts_dicts else result

    def _serialized(self, serialization: Node, bare: Node, own: Node, config: Node) -> Node:
        """A node that has a `serialization`. `own` is what the `bare` node would be without it."""
        kind = serialization['type']
        if kind.startswith('include-exclude'):
            return self._by_type({**bare, 'serialization': serialization}, config)
        if kind not in ('function-plain', 'function-wrap', 'to-string', 'format'):
            return self._node(serialization, config)
        result = map_children(serialization, lambda child: self._node(child, config), _VALUE_KEYS)
        if kind == 'function-wrap' and 'schema' not in result and 'serialization' in own:
            result['schema'] = own
        # pydantic's own functions return only text, or what their handler gave them.
        if kind.startswith('function-') and owner_of(function_of(result)) in (Owner.USER, Owner.STANDARD_LIBRARY):
            result.setdefault('return_schema', self._untyped())
            if kind == 'function-wrap' and self._has_marks:
                result['function'] = hiding_marks(result['function'], 2 if result.get('is_field_serializer') else 1)
        return {**(bare if 'serialization' in own else own), 'serialization': result}

    def _instance(self, node: Node, own: Node, config: Node, is_exact: bool) -> Node:
        cls, is_polymorphic = node['cls'], self._style.polymorphic_serialization
        if _allows_extras(node, config) and _ignores_extras_schema(self._schema.engine):
            own = _after(lambda dumped: dumped, own)
        if is_polymorphic is None:
            is_polymorphic = config.get('polymorphic_serialization')
        if is_polymorphic and not is_exact and hasattr(cls, '__pydantic_serializer__'):
            # The engine would turn to the subclass's own serializer, which is not rewritten.
            return self._before(self._only(cls, self.convert), _ANY)
        if self._style.sorts_dicts and hasattr(cls, '__pydantic_fields_set__') and not node.get('root_model'):
            return self._before(functools.partial(in_declared_order, cls, tuple(fields_of(node))), own)
        return own

    def _field_as_any(self, node: Node, config: Node) -> Node:
        """What the engine's `serialize_as_any` does, which would pass our functions over: only a method is kept."""
        result = {**without(node, 'ref', 'serialization'), 'schema': _ANY} if node['type'] == 'default' else _ANY
        if (serialization := node.get('serialization', {})).get('is_field_serializer'):
            result = {**result, 'serialization': without(serialization, 'schema', 'return_schema')}
        return self._node(result, config)

    def _choice(self, node: Node) -> Node:
        choices = node.get('members') or node['expected']
        values = (choice.value if isinstance(choice, Enum) else choice for choice in choices)
        if all(value is None or isinstance(value, (str, int, float, bytes)) for value in values):
            return node
        return self._before(self._only(tuple(set(map(type, choices))), self.convert), _ANY)

    def _json_text(self, node: Node, config: Node) -> Node:
        """JSON inside a string, which the passes over the text do not reach."""
        definitions = [without(own, 'ref') | {'ref': name} for name, own in self._definitions.items()]
        root = {'type': 'definitions', 'schema': without(node.get('schema', _ANY), 'ref'), 'definitions': definitions}
        encoder = functools.cache(lambda: Encoder(self._schema._replace(root=root, config=config), self._style))

        def dump(value: Any, info: Any) -> str:
            return encoder()(value, {name: getattr(info, name) for name in _INHERITED_OPTIONS}).decode()

        return {'type': 'any', 'serialization': {'type': 'function-plain', 'function': dump, 'info_arg': True}}

    def _sorted_set(self, node: Node) -> Node:
        items = node['items_schema']
        if items['type'] not in ('str', 'int') or 'serialization' in items or self._style.is_filtered:
            return _after(lambda dumped: sorted_items(dumped) if type(dumped) is list else dumped, node)
        unexpected = self._schema.engine.PydanticSerializationUnexpectedValue

        def sort(value: Any) -> list[Any]:
            try:
                if isinstance(value, (set, frozenset)):
                    return sorted(value)
            except TypeError:
                pass
            raise unexpected(f'Expected `{node["type"]}[{items["type"]}]`')

        return _plain(sort, {'type': 'list', 'items_schema': items})

    def _sorted_mapping(self, node: Node) -> Node:
        keys = node.get('keys_schema', _ANY)
        has_text_keys = node['type'] == 'dict' and keys['type'] == 'str' and 'serialization' not in keys
        return self._before(sorted_dict, node) if has_text_keys else _after(sorted_dict, node)

    def _untyped(self) -> Node:
        return self._before(self.convert, _ANY)

    def _before(self, change: Callable[[Any], Any], node: Node) -> Node:
        """Dumps the changed value by the node. A plain function is quicker, but `include` and `exclude` end at it."""
        return (
            _wrap(lambda value, handler: handler(change(value)), node)
            if self._style.is_filtered
            else _plain(change, node)
        )

    def _only(self, classes: Any, function: Callable[[Any], Any]) -> Callable[[Any], Any]:
        """Refuses a value of another class, so that a union tries its next member."""
        unexpected = self._schema.engine.PydanticSerializationUnexpectedValue

        def checked(value: Any) -> Any:
            if not isinstance(value, classes):
                raise unexpected(
                    f'Expected `{getattr(classes, "__name__", classes)}`, but got `{type(value).__name__}`'
                )
            return function(value)

        return checked


def _plain(function: Callable[[Any], Any], returned: Node) -> Node:
    return {'type': 'any', 'serialization': {'type': 'function-plain', 'function': function, 'return_schema': returned}}


def _wrap(function: Callable[[Any, Any], Any], node: Node) -> Node:
    return {'type': 'any', 'serialization': {'type': 'function-wrap', 'function': function, 'schema': node}}


def _after(change: Callable[[Any], Any], node: Node) -> Node:
    """Changes the plain data that the node makes of a value."""
    return _wrap(lambda value, handler: change(handler(value)), node)


@functools.cache
def _ignores_extras_schema(engine: Any) -> bool:
    """The core of pydantic 2.12 does when it writes JSON, but not when it makes plain data."""
    fields = {'type': 'model-fields', 'fields': {}, 'extra_behavior': 'allow', 'extras_schema': _plain(bool, _ANY)}
    model = type('Model', (), {'__pydantic_extra__': {'a': 1}, '__pydantic_fields_set__': set()})
    schema = {'type': 'model', 'cls': model, 'schema': fields, 'extra_behavior': 'allow'}
    return bool(engine.SchemaSerializer(schema).to_json(model()) == b'{"a":1}')


def _allows_extras(node: Node, config: Node) -> bool:
    return bool(node.get('extra_behavior', config.get('extra_fields_behavior')) == 'allow')


def _inf_nan_of(config: Node) -> str:
    return str(config.get('ser_json_inf_nan', 'null'))


def _spelt_out(inf_nan: str, number: Any, handler: Any) -> Any:
    """A float as its own model writes it. In plain data that a function returns, the outermost model would decide."""
    if not isinstance(number, float) or math.isfinite(number):
        return handler(number)
    return {'null': None, 'strings': json.dumps(number), 'constants': marked(json.dumps(number))}[inf_nan]


@functools.lru_cache(maxsize=512)
def _carrier_for_class(cls: type, serializer: Any, style: Style) -> type[Carrier]:
    """The serializer is part of the key because a rebuilt class has a new one."""
    return Rewriter(schema_of_class(cls), style)._carrier()


def schema_of_class(cls: Any) -> Schema:
    # Until a model or dataclass is built, its serializer is a placeholder.
    return Schema.of(serializer_of(cls if hasattr(cls, '__pydantic_fields__') else cls.__pydantic_serializer__))


class Encoder:
    """Dumps values of one schema in one style."""

    def __init__(self, schema: Schema, style: Style, *, is_exact: bool = False) -> None:
        rewriter = Rewriter(schema, style)
        self._to_json = rewriter.serializer(is_exact=is_exact).to_json
        self._convert, self._sorts_text = rewriter.convert, style.order == 'sorted'

    def __call__(self, value: Any, options: dict[str, Any]) -> bytes:
        if options:
            options = without(options, 'serialize_as_any')
            if (fallback := options.get('fallback')) is not None:
                options['fallback'] = lambda unknown: self._convert(fallback(unknown))
        text = unquoted(self._to_json(value, **options))
        return sort_json_keys(text) if self._sorts_text else text
