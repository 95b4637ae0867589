"""Snapshots: copies of values that do not change, and that are the same whichever engine made the value.

A snapshot is a `Node`, or the value itself if that is a leaf such as a string.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, TypeAlias

from . import copiers
from .classes import LEAF_IDS, ClassFacts, facts_of, find_attribute, is_library_code
from .engines import CLASS_NAMES, REFERENCE, TAMIS, Unrepeatable

Snapshot: TypeAlias = Any

# Over all the snapshots of one call. It bounds memory, at about 200 bytes each.
MOST_VALUES = 1_000_000
UNPRINTABLE = "an exception's text comes from the program's own code"
_SENTINELS = dict(zip(map(id, TAMIS.sentinels), REFERENCE.sentinels, strict=True))
_LAZY_ITERATORS = ('ValidatorIterator', 'SerializationIterator')
_NOTHING: Mapping[str, Snapshot] = MappingProxyType({})
_get = object.__getattribute__


class Node:
    __slots__ = ('attributes', 'facts', 'parts', 'payload', 'copier', 'slots', 'source')

    def __init__(self, source: Any, facts: ClassFacts, copier: copiers.Copier) -> None:
        # Its identity ties together the snapshots of one object. Its content may have changed since.
        self.source = source
        self.facts = facts
        self.copier = copier
        self.payload: Any = copier.payload(source)
        self.parts: Sequence[Snapshot] = ()
        self.attributes = self.slots = _NOTHING


class Snapshotter:
    """Takes the snapshots of one call.

    Objects that are neither records nor containers may lead anywhere, such as to a database session. Their public
    attributes are copied only `depth` such objects deep.
    """

    def __init__(self, depth: int) -> None:
        self.depth = depth
        self.values_left = MOST_VALUES
        self.seen: dict[int, Node] = {}
        # Instances that are copied without their content, by id.
        self.not_copied: dict[int, object] = {}
        self.model_levels: float = math.inf

    def take(self, value: object, *, model_levels: float = math.inf) -> Snapshot:
        """Models and dataclasses that are nested in more than `model_levels` others are not copied from now on."""
        self.model_levels = model_levels
        try:
            return self._copy(value, self.depth)
        finally:
            self.seen.clear()

    def _copy(self, value: Any, depth: int) -> Snapshot:
        cls = type(value)
        if id(cls) in LEAF_IDS:
            return value
        node = self.seen.get(id(value))
        if node is not None:
            return node
        facts = facts_of(cls)
        if facts.is_leaf:
            return _SENTINELS.get(id(value), value)
        if facts.copier is copiers.CLASS:
            return Node(value, facts_of(value), copiers.CLASS)
        if facts.name in _LAZY_ITERATORS:
            raise Unrepeatable('it has a lazy iterator, whose items are validated or dumped later')
        if issubclass(cls, BaseException):
            self._check_printable(value)
        node = self.seen[id(value)] = Node(value, facts, facts.copier)
        # The list is made in one step, which another thread cannot interrupt.
        parts = list(facts.copier.parts(value))
        self.values_left -= len(parts) + 1
        if self.values_left < 0:
            raise Unrepeatable(f'it has more than {MOST_VALUES:,} values to copy')
        node.parts = [part if id(type(part)) in LEAF_IDS else self._copy(part, depth) for part in parts]
        if not facts.has_fields:
            if depth:
                self._copy_state(node, depth - 1)
        elif self.model_levels <= 0 and cls.__hash__ is None:
            self.not_copied[id(value)] = value
        elif id(value) not in self.not_copied:
            self.model_levels -= 1
            self._copy_state(node, depth)
            self.model_levels += 1
        return node

    def _copy_state(self, node: Node, depth: int) -> None:
        value, facts = node.source, node.facts
        if facts.has_dict:
            entries = list(dict.items(_get(value, '__dict__')))
            if any(type(name) is not str for name, _ in entries):
                raise Unrepeatable(f'an attribute of {facts.name} has a name that is not a plain string')
            self.values_left -= len(entries)
            node.attributes = {
                name: self._copy(item, 0 if name[:1] == '_' else depth)
                for name, item in entries
                if facts.has_fields or name[:1] != '_'
            }
        if facts.slots:
            node.slots = slots = {}
            for name in facts.slots:
                try:
                    item = _get(value, name)
                except AttributeError:
                    continue
                if name == '__pydantic_fields_set__' and type(item) is set:
                    slots[name] = Node(item, facts_of(set), copiers.FIELDS_SET)
                elif name == '__pydantic_private__' and type(item) is dict:
                    slots[name] = Node(item, facts_of(dict), copiers.PRIVATE_ATTRIBUTES)
                else:
                    slots[name] = self._copy(item, depth)

    def _check_printable(self, error: Any) -> None:
        """Reading a `ValidationError` prints the exceptions in it, which must not run the program's code again."""
        cls = type(error)
        if facts_of(cls).copier is copiers.VALIDATION_ERROR or facts_of(cls).original() is not cls:
            return
        owner, to_text = find_attribute(cls, '__str__')
        content = getattr(error, 'context', None) if id(owner) in CLASS_NAMES else _get(error, 'args')
        if not is_library_code(to_text) or not _is_plain(Snapshotter(0).take(content)):
            raise Unrepeatable(UNPRINTABLE)


def _is_plain(snapshot: Snapshot) -> bool:
    """Whether the value can be printed without the program's code."""
    if type(snapshot) is not Node:
        return True
    if snapshot.copier in (copiers.CLASS, copiers.EXCEPTION):
        return True
    if snapshot.copier is copiers.ENUM:
        return all(is_library_code(find_attribute(type(snapshot.source), name)[1]) for name in ('__str__', '__repr__'))
    return snapshot.facts.is_shared and all(map(_is_plain, snapshot.parts))


def class_of(snapshot: Snapshot) -> type:
    return type(snapshot.source if type(snapshot) is Node else snapshot)


def to_text(snapshot: Snapshot, levels: int = 4) -> str:
    """Much like `repr` of the value."""
    if type(snapshot) is not Node:
        return repr(snapshot)
    name = snapshot.facts.name
    if snapshot.copier is copiers.CLASS or not levels:
        return name if levels else f'{name}(...)'
    items = [to_text(part, levels - 1) for part in snapshot.parts]
    if snapshot.copier.has_keys:
        items = [f'{key}: {value}' for key, value in zip(items[::2], items[1::2], strict=True)]
    elif not snapshot.copier.is_ordered:
        items.sort()
    if snapshot.copier is copiers.FIELDS_SET:
        items = sorted(map(repr, snapshot.payload))
    elif snapshot.payload is not None:
        items.insert(0, repr(snapshot.payload))
    if snapshot.facts.has_fields:
        state = {**snapshot.attributes, **snapshot.slots}
        items += [f'{key}={to_text(item, levels - 1)}' for key, item in state.items() if not key.startswith('__')]
    return {'list': '[%s]', 'dict': '{%s}'}.get(name, f'{name}(%s)') % ', '.join(items)
