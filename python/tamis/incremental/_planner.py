"""Derives from a schema which values can be shown while they are open."""

from __future__ import annotations

import sys
from collections import OrderedDict, deque
from collections.abc import Callable
from functools import partial
from typing import Any

from .._schema.built import Schema
from .._schema.fields import FIELD_LISTS, Path, alias_paths, fields_of, input_paths
from .._schema.sqlmodel import has_own_init
from .._schema.targets import validator_of
from .._schema.walk import Node, find_layer, without
from ._classes import CLASSES, inner_model_validators, only_follow, outer_model_validators
from ._draft import draft_class_for
from ._parts import ANY, OMITTED, Definitions, Invalid, NeedsDocument, Parts, Place
from ._plans import Entries, Field, Fields, Items, Plan, Root, Source, Step, Tag

# The type of each collection's draft, unless it is a plain list or dict. A generator's is a list.
_ARRAYS: dict[str, Callable[[Any], Any] | None] = {
    'list': None,
    'generator': None,
    'tuple': tuple,
    'deque': deque,
    'set': set,
    'frozenset': frozenset,
}
_MAPPINGS: dict[str, Callable[[Any], Any] | None] = {'dict': None, 'ordered-dict': OrderedDict}
_WRAPPERS = ('definitions', 'nullable', 'default', 'missing-sentinel')
# A string with no other keys than these is taken as it is. A config can set the others too, as `str_max_length`.
_PLAIN_STRING_KEYS = {'type', 'ref', 'metadata', 'serialization', 'strict', 'coerce_numbers_to_str', 'regex_engine'}


def _is_plain_string(node: Node, config: Node) -> bool:
    settings = {key.removeprefix('str_'): value for key, value in config.items() if key.startswith('str_')} | node
    is_set = (
        value is not None and value is not False for key, value in settings.items() if key not in _PLAIN_STRING_KEYS
    )
    return node['type'] == 'str' and not any(is_set)


def _top_of(schema: Schema) -> Place:
    return Place(schema.config, Definitions(schema.config))


def _unwrap(node: Node, place: Place) -> tuple[Node, Place, bool]:
    """The node under those that make no difference to a value that is present, and whether null is accepted."""
    definitions = place.definitions
    nullable, seen = False, set()
    while id(node) not in seen:
        seen.add(id(node))
        kind = node['type']
        if kind == 'definitions':
            definitions.nodes.update((definition['ref'], definition) for definition in node['definitions'])
        nullable = nullable or kind == 'nullable'
        if kind in _WRAPPERS and 'schema' in node and node.get('on_error', 'raise') == 'raise':
            node = node['schema']
        elif kind == 'definition-ref':
            node, place = definitions.nodes.get(node['schema_ref'], node), place._replace(config=definitions.config)
        elif kind == 'json-or-python':
            node = node['json_schema']
    return node, place, nullable


class Planner:
    """Numbers each pair of a schema and a place, and makes its plan when the extension asks. The root's is 0."""

    # A function that fails in any other way may only have lacked the document. If not, `finish()` raises that again.
    undecided = (Exception, NeedsDocument)
    omitted = OMITTED

    def __init__(self, schema: Schema, options: dict[str, Any]) -> None:
        self.invalid = (schema.engine.ValidationError, Invalid)
        self._options = options
        self._parts = Parts(schema.engine, options)
        self._numbers: dict[tuple[object, ...], int] = {}
        self._numbered: list[tuple[Node, Place]] = []
        self._engine = schema.engine
        self._reused: dict[type, tuple[Node, Place] | None] = {}
        self._number(schema.root, _top_of(schema)._replace(is_root=True))

    def plan(self, number: int) -> Plan:
        node, place, nullable = _unwrap(*self._numbered[number])
        validators, inner = outer_model_validators(node)
        # What is added to a set stays as it is.
        if place.item_of != 'set' and only_follow(validators):
            inner, inner_place = self._reused_class(inner) or (inner, place)
            if opened := self._open_parts(inner, inner_place):
                return Plan(partial(self._parts.refusing, inner, inner_place), nullable, **opened)
        return Plan(partial(self._parts.whole, node, place), nullable)

    def openers(self) -> bytes:
        """The brackets that the document may start with."""
        node, place, seen = self._numbered[0][0], Place({}, Definitions({})), set()
        while id(node) not in seen:
            seen.add(id(node))
            node = _unwrap(node, place)[0]
            if node['type'] in ('model', 'dataclass', 'function-after', 'default'):
                node = node['schema']
        if node['type'] in _ARRAYS:
            return b'['
        if node['type'] in (*FIELD_LISTS, *_MAPPINGS, 'tagged-union'):
            return b'{'
        return b'' if node['type'] in ('str', 'int', 'float', 'bool', 'literal', 'enum') else b'[{'

    def _number(self, node: Node, place: Place) -> int:
        number = self._numbers.setdefault((id(node), id(place.config), *place[1:]), len(self._numbered))
        if number == len(self._numbered):
            self._numbered.append((node, place))
        return number

    def _reused_class(self, node: Node) -> tuple[Node, Place] | None:
        """The class's node in its own validator, if the engine uses that one. The two may differ in their configs."""
        if node['type'] not in ('model', 'dataclass') or (node['type'] == 'dataclass' and 'generic_origin' in node):
            return None
        cls = node['cls']
        if cls not in self._reused:
            self._reused[cls] = None
            schema = Schema.of(validator_of(cls)) if vars(cls).get('__pydantic_complete__') else None
            if schema is not None and schema.engine is self._engine:
                own, place, _ = _unwrap(schema.root, _top_of(schema))
                self._reused[cls] = (own, place) if own.get('cls') is cls else None
        return self._reused[cls]

    def _open_parts(self, node: Node, place: Place) -> dict[str, Any]:
        """The parts of the node's plan by which a value shows while it is open."""
        kind = node['type']
        within = place._replace(item_of=None, is_root=False)
        if kind == 'any':
            anything = self._number(ANY, within)
            items, entries = Items([], anything, sys.maxsize, None, None), Entries(None, anything, None, None)
            return {'grows': True, 'items': items, 'entries': entries}
        if _is_plain_string(node, place.config):
            return {'grows': True}
        if kind in _ARRAYS:
            return self._items(node, within)
        if kind in _MAPPINGS:
            return {'entries': self._entries(node, within)}
        if kind == 'tagged-union':
            return self._tag(node, place)
        if kind in CLASSES:
            return self._class(node, Place(node.get('config', place.config), place.definitions))
        return {}

    def _items(self, node: Node, place: Place) -> dict[str, Any]:
        is_set = node['type'] in ('set', 'frozenset')
        place = place._replace(item_of='set' if is_set else 'list')
        if node['type'] == 'tuple':
            leading = [self._number(item, place) for item in node['items_schema']]
            variadic = node.get('variadic_item_index')
            if variadic not in (None, len(leading) - 1):
                return {}  # Only the end tells which items are the last.
            rest = None if variadic is None else leading.pop()
        else:
            leading, rest = [], self._number(node.get('items_schema', ANY), place)
        most = sys.maxsize if is_set or node.get('max_length') is None else min(node['max_length'], sys.maxsize)
        return {'items': Items(leading, rest, most, _ARRAYS[node['type']], self._parts.length_check(node))}

    def _entries(self, node: Node, place: Place) -> Entries:
        keys = node.get('keys_schema', ANY)
        key = None if keys['type'] == 'any' or _is_plain_string(keys, place.config) else self._parts.key(keys, place)
        values = self._number(node.get('values_schema', ANY), place)
        return Entries(key, values, _MAPPINGS[node['type']], self._parts.length_check(node))

    def _tag(self, node: Node, place: Place) -> dict[str, Any]:
        paths = [] if callable(node['discriminator']) else alias_paths(node['discriminator'])
        if not paths or any(len(path) > 1 for path in paths):
            return {}
        keys = [str(key) for (key,) in paths]

        def chosen(member: Node, members: dict[str, Any]) -> tuple[int, str | int]:
            tag = next(members[key] for key in keys if key in members)
            return self._number(member, place), int(tag) if isinstance(tag, int) else str(tag)

        # The engine compares the tags, and words the error.
        choices = {
            tag: {'type': 'function-plain', 'function': {'type': 'no-info', 'function': partial(chosen, member)}}
            for tag, member in node['choices'].items()
        }
        return {'tag': Tag(keys, self._parts.validator({**without(node, 'ref'), 'choices': choices}, place.config))}

    def _class(self, node: Node, place: Place) -> dict[str, Any]:
        config = place.config
        if node['type'] != 'typed-dict' and (has_own_init(node) or not only_follow(inner_model_validators(node))):
            return {}
        if node.get('root_model'):
            root = self._number(node['schema'], place._replace(field_name='root'))
            return {'root': Root(draft_class_for(node['cls'], ('root',)), root)}
        holder = find_layer(node, *FIELD_LISTS)
        if holder is None:
            return {}
        kept = {name: field for name, field in fields_of(holder).items() if not field.get('init_only')}
        draft_class = None if holder is node else draft_class_for(node['cls'], tuple(kept))
        fields, steps = self._fields(holder, place)
        extra = self._options.get('extra') or holder.get('extra_behavior') or config.get('extra_fields_behavior')
        extras = forbid = None
        if extra == 'allow' and 'extras_keys_schema' not in holder:
            extras = self._number(holder.get('extras_schema', ANY), place)
        elif extra == 'forbid':
            no_fields = {**without(holder, 'ref', 'rules'), 'fields': type(holder['fields'])()}
            forbid = self._parts.validator(no_fields, config)
        return {'fields': Fields(draft_class, fields, steps, extras, forbid)}

    def _fields(self, holder: Node, place: Place) -> tuple[list[Field], list[Step]]:
        config = place.config
        naming = {key: self._options.get(key) for key in ('by_alias', 'by_name')}
        fields, steps = [], [Step({}, {})]
        for name, field in fields_of(holder).items():
            paths = input_paths(name, field.get('validation_alias'), config, **naming)
            # An index from the end is not known until then, so such a field waits for the whole document.
            counts_back = any(isinstance(key, int) and key < 0 for path in paths for key in path)
            if counts_back or field.get('init_only') or field.get('init') is False:
                for path in paths:
                    _add_path(steps, path[:1])  # It is no extra.
                continue
            by_alias = config.get('loc_by_alias') is not False
            sources = [Source(_add_path(steps, path), path if by_alias else (name,)) for path in paths]
            fields.append(Field(name, self._number(field['schema'], place._replace(field_name=name)), sources))
        for index, (_, _, (first, *_)) in enumerate(fields):
            # A value that serves several fields is read as it arrives for only one of them.
            if steps[first.step] == Step({}, {}):
                steps[first.step] = Step({}, {}, index)
        return fields, steps


def _add_path(steps: list[Step], path: Path) -> int:
    """The number of the step at the end of the path."""
    number = 0
    for key in path:
        following: dict[Any, int] = steps[number].keys if isinstance(key, str) else steps[number].indexes
        number = following.setdefault(key, len(steps))
        if number == len(steps):
            steps.append(Step({}, {}))
    return number
