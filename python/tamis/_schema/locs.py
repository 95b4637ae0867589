"""Reads the `loc` of each error beside the schema, which tells the data's keys from the labels of a union's members.

The result is a tree of places. It is made without recursion, in time that is linear in the length of the locs.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, NamedTuple

from .built import Schema
from .fields import FIELD_LISTS, Path, alias_paths, fields_of, input_paths
from .marks import as_declared
from .names import Labels
from .walk import Node, members_of

_WRAPPERS = (
    *('definitions', 'default', 'nullable', 'missing-sentinel', 'custom-error', 'model', 'dataclass', 'json'),
    *('function-before', 'function-after', 'function-wrap'),
)
_TRANSFORMING = ('function-before', 'function-wrap', 'function-plain', 'json', 'chain')
_SEQUENCES = ('list', 'set', 'frozenset', 'deque', 'generator', 'tuple')
_MAPPINGS = ('dict', 'frozendict', 'ordered-dict', 'counter')
_ARGUMENTS = ('arguments', 'arguments-v3')
_WITH_FIELDS = (*FIELD_LISTS, 'named-tuple', *_ARGUMENTS)
_ANY: Node = {'type': 'any'}


class Step(Enum):
    """What leads from a place to one within it."""

    ROOT = auto()
    FIELD = auto()
    #: The key of a dict or of an extra item.
    KEY = auto()
    INDEX = auto()
    #: To the key itself, from its value.
    INTO_KEY = auto()
    #: To a member of a union, all of whose members failed.
    MEMBER = auto()
    #: To the member of a tagged union that the tag chose.
    TAG = auto()
    #: An item that the schema does not explain, such as one from a validation within a validator function.
    UNKNOWN = auto()


class Container(NamedTuple):
    """A node from under a schema's wrappers and references. All that add items to a `loc` are such nodes."""

    node: Node
    config: Node
    is_transformed: bool
    """Whether a function or a `Json` string stands between the schema and the node."""


@dataclass(slots=True, eq=False)
class Place:
    """A value of the input, as one schema saw it. Each member of a union has a place of its own for the same value."""

    parent: Place | None
    step: Step
    items: Path
    """What the step adds to the path in the data: nothing for a member, and all of an alias's path for a field."""
    schema: Node
    config: Node
    is_transformed: bool
    """Whether a function or a `Json` string is above, so that the path may not be that of the original input."""
    other_items: Sequence[Path] = ()
    """Where else the data may have a field, if the `loc` does not say which key was read."""
    container: Container | None = None
    """The parent's node that the step goes through."""
    errors: list[int] = field(default_factory=list)
    """The indexes of the errors about the value itself."""
    children: list[Place] = field(default_factory=list)

    def steps(self) -> list[Place]:
        """The places that lead here, outermost first, without the root."""
        found = []
        place = self
        while place.parent is not None:
            found.append(place)
            place = place.parent
        return found[::-1]

    def path(self) -> Path:
        return tuple(item for place in self.steps() for item in place.items)


class Field(NamedTuple):
    position: int
    schema: Node
    paths: list[Path]


class LocReader:
    """Keeps what it has learnt of one schema, so make one for many errors. Threads may share it."""

    def __init__(self, schema: Schema) -> None:
        self.schema = schema
        self.definitions = schema.definitions()
        # These are by the id of a node, which the schema keeps alive.
        self._containers: dict[tuple[int, int], list[Container]] = {}
        self._labels: dict[int, tuple[Labels, list[Node]]] = {}
        self._members_by_tag: dict[int, dict[str | int, Node]] = {}
        self._fields: dict[int, dict[Path, Field]] = {}
        self._longest_paths: dict[int, dict[str | int, int]] = {}

    def places(self, errors: Sequence[Mapping[str, Any]], skip: int = 0) -> list[Place]:
        """The place of each of the errors, which are all of `errors()`. Each `loc` starts with `skip` other items."""
        found = {index: place for place in self.tree(errors, skip) for index in place.errors}
        return [found[index] for index in range(len(errors))]

    def tree(self, errors: Sequence[Mapping[str, Any]], skip: int = 0) -> list[Place]:
        """Every place on the way to an error. The root is first, and each place comes after its parent."""
        root = Place(None, Step.ROOT, (), self.schema.root, self.schema.config, False)
        pending = [(root, skip, list(range(len(errors))))]
        for place, start, indexes in pending:  # It grows meanwhile.
            by_item: dict[Any, list[int]] = {}
            for index in indexes:
                loc = errors[index]['loc']
                (by_item.setdefault(loc[start], []) if len(loc) > start else place.errors).append(index)
            for group in by_item.values():
                for child, length, own in self._enter(place, errors, group, start):
                    place.children.append(child)
                    pending.append((child, start + length, own))
            indexes.clear()
        return [place for place, _, _ in pending]

    def containers(self, schema: Node, config: Node) -> list[Container]:
        """There are several where the choice depends on the call, as between JSON and Python input."""
        key = id(schema), id(config)
        if key not in self._containers:
            found = []
            pending = [Container(schema, config, False)]
            seen = set()
            while pending:
                node, config, is_transformed = pending.pop()
                if id(node) in seen:
                    continue
                seen.add(id(node))
                config = node.get('config', config)
                if not (inner := self._wrapped(node)):
                    found.append(Container(node, config, is_transformed))
                is_transformed |= node['type'] in _TRANSFORMING or bool(node.get('custom_init'))
                pending += [Container(each, config, is_transformed) for each in reversed(inner)]
            self._containers[key] = found
        return self._containers[key]

    def fields(self, container: Container) -> dict[Path, Field]:
        """The fields of a node that has some, by each path that a `loc` may have for them."""
        node = container.node
        if id(node) not in self._fields:
            listed = node['arguments_schema'] if node['type'] in _ARGUMENTS else ()
            table: dict[Path, Field] = {}
            for position, (name, each) in enumerate((fields_of(node) or {own['name']: own for own in listed}).items()):
                alias = each.get('validation_alias', each.get('alias'))
                found = Field(position, each['schema'], input_paths(name, alias, container.config))
                table.update(dict.fromkeys(alias_paths(alias), found))
                table.setdefault((name,), found)
                if node['type'] not in ('model-fields', 'typed-dict'):
                    table[position,] = found
            self._longest_paths[id(node)] = {path[0]: len(path) for path in sorted(table, key=len)}
            self._fields[id(node)] = table
        return self._fields[id(node)]

    def _wrapped(self, node: Node) -> list[Node]:
        if (declared := as_declared(node)) is not node:
            return [declared]
        match node['type']:
            case 'definition-ref':
                return [self.definitions.get(node['schema_ref'], _ANY)]
            case 'lax-or-strict':
                return [node['lax_schema'], node['strict_schema']]
            case 'json-or-python':
                return [node['json_schema'], node['python_schema']]
            case 'chain':
                return list(node['steps'])
            case 'call':
                return [node['arguments_schema']]
            case 'function-plain' if 'json_schema_input_schema' in node:
                return [node['json_schema_input_schema']]
            case 'union' if len(node['choices']) == 1 and node.get('auto_collapse', True):
                return members_of(node)
        return [node['schema']] if node['type'] in _WRAPPERS and 'schema' in node else []

    def _takes(self, container: Container, item: str | int) -> bool:
        kind = container.node['type']
        if kind == 'union':
            return isinstance(item, str) and bool(self._labels_of(container.node)[0].members(item))
        return isinstance(item, int) if kind in _SEQUENCES else kind in (*_MAPPINGS, *_WITH_FIELDS, 'tagged-union')

    def _labels_of(self, union: Node) -> tuple[Labels, list[Node]]:
        if id(union) not in self._labels:
            self._labels[id(union)] = Labels(union, self.definitions), members_of(union)
        return self._labels[id(union)]

    def _enter(
        self, place: Place, errors: Sequence[Mapping[str, Any]], group: list[int], start: int
    ) -> Iterator[tuple[Place, int, list[int]]]:
        """The places within `place` for errors whose locs have the same next item, and how many items each uses."""
        item = errors[group[0]]['loc'][start]
        container = next(
            (each for each in self.containers(place.schema, place.config) if self._takes(each, item)), None
        )

        def child(step: Step, items: Path, schema: Node, others: Sequence[Path] = ()) -> Place:
            config, is_transformed = (container.config, container.is_transformed) if container else (place.config, True)
            return Place(place, step, items, schema, config, place.is_transformed or is_transformed, others, container)

        if item == '[key]' and place.step is Step.KEY and place.container is not None:
            # A value may be a dict with such a key. An error about a key has that key as its input.
            of_key = [index for index in group if container is None or _is_key(errors[index], place.items[0])]
            if of_key:
                yield child(Step.INTO_KEY, (), place.container.node.get('keys_schema', _ANY)), 1, of_key
            if not (group := sorted(set(group).difference(of_key))):
                return
        node = _ANY if container is None else container.node
        if container is None:
            yield child(Step.UNKNOWN, (item,), _ANY), 1, group
        elif node['type'] == 'union':
            for member, own in self._share_among_members(container, errors, group, start):
                yield child(Step.MEMBER, (), member), 1, own
        elif node['type'] == 'tagged-union':
            if id(node) not in self._members_by_tag:
                self._members_by_tag[id(node)] = {_as_loc_item(tag): each for tag, each in node['choices'].items()}
            yield child(Step.TAG, (), self._members_by_tag[id(node)].get(item, _ANY)), 1, group
        elif node['type'] in _SEQUENCES:
            yield child(Step.INDEX, (item,), _item_schema(node, item)), 1, group
        elif node['type'] in _MAPPINGS:
            yield child(Step.KEY, (item,), node.get('values_schema', _ANY)), 1, group
        else:
            fields = self.fields(container)
            for path, own in self._by_field(container, errors, group, start).items():
                if (found := fields.get(path)) is None:
                    extras = node.get('extras_schema') or node.get('var_kwargs_schema', _ANY)
                    is_key = isinstance(item, str) or node['type'] in FIELD_LISTS
                    yield child(Step.KEY if is_key else Step.INDEX, path, extras), 1, own
                elif isinstance(item, int):
                    yield child(Step.INDEX, path, found.schema), 1, own
                elif container.config.get('loc_by_alias', True):
                    yield child(Step.FIELD, path, found.schema), len(path), own
                else:
                    yield child(Step.FIELD, found.paths[0], found.schema, found.paths[1:]), 1, own

    def _by_field(
        self, container: Container, errors: Sequence[Mapping[str, Any]], group: list[int], start: int
    ) -> dict[Path, list[int]]:
        """Several fields may have paths that start with the same key. The longest that fits is meant."""
        fields = self.fields(container)
        longest = self._longest_paths[id(container.node)]
        first = errors[group[0]]['loc'][start]
        if longest.get(first, 1) == 1:
            return {(first,): group}
        found: dict[Path, list[int]] = {}
        for index in group:
            paths = (errors[index]['loc'][start : start + length] for length in range(longest[first], 0, -1))
            found.setdefault(next((path for path in paths if path in fields), (first,)), []).append(index)
        return found

    def _share_among_members(
        self, union: Container, errors: Sequence[Mapping[str, Any]], group: list[int], start: int
    ) -> Iterator[tuple[Node, list[int]]]:
        """Members may share a label, as all do under one wrap validator. Each has an error, and they come in order."""
        labels, members = self._labels_of(union.node)
        *earlier, last = (members[index] for index in labels.members(errors[group[0]]['loc'][start]))
        position = 0
        for later, member in zip(range(len(earlier), 0, -1), earlier, strict=True):
            if position < (limit := len(group) - later):
                own = (errors[group[index]] for index in range(position, limit))
                end = position + self._count_own_errors(member, union.config, own, start + 1)
                yield member, group[position:end]
                position = end
        yield last, group[position:]

    def _count_own_errors(self, member: Node, config: Node, errors: Iterator[Mapping[str, Any]], start: int) -> int:
        """How many of the first errors can be one member's: those repeat no place, and keep to its fields' order."""
        container = self.containers(member, config)[0]
        fields = self.fields(container) if container.node['type'] in _WITH_FIELDS else None
        positions = {path[0]: each.position for path, each in (fields or {}).items()}
        seen: set[Path] = set()
        reached = -1
        for error in errors:
            rest = error['loc'][start:]
            if not rest or rest in seen:
                break
            if len(rest) == 1 and error['type'] == 'extra_forbidden':
                if rest[0] in positions:
                    break
            elif fields is not None:
                if positions.get(rest[0], -2) < reached:
                    break
                reached = positions[rest[0]]
            seen.add(rest)
        return max(len(seen), 1)


def _item_schema(node: Node, index: int) -> Node:
    schemas = node.get('items_schema', _ANY)
    if isinstance(schemas, list):
        index = min(index, node.get('variadic_item_index', index))
        schemas = schemas[index] if 0 <= index < len(schemas) else _ANY
    found: Node = schemas
    return found


def _as_loc_item(key: object) -> str | int:
    if isinstance(key, str):
        return str.__str__(key)
    return int(key) if isinstance(key, int) else repr(key)


def _is_key(error: Mapping[str, Any], key: str | int) -> bool:
    return 'input' not in error or _as_loc_item(error['input']) == key
