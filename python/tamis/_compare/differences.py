"""Finds where two snapshots differ."""

from __future__ import annotations

import json
import re
from datetime import datetime, time
from decimal import Decimal
from typing import Any, NamedTuple
from uuid import UUID

from . import copiers
from .recording import HookId, Outcome
from .snapshots import Node, Snapshot, Snapshotter, to_text

# An address, also where the shortening of a long repr has cut it.
_ADDRESS = re.compile(r'0x[0-9a-fA-F]{6,}|(?<=at )0x?[0-9a-fA-F]*(?=\.\.\.)|(?<=\.\.\.)x?[0-9a-fA-F]+(?=>)')
_MOST_DIFFERENCES = 1000
# Stands for the side that lacks an item.
ABSENT = ...


class Difference(NamedTuple):
    # Such as 'value' or 'errors'. docs/comparing.md lists them.
    kind: str
    # The reference's and tamis's, at the end of the path.
    expected: Snapshot
    actual: Snapshot
    path: tuple[object, ...] = ()
    # The hook that the reference was at, if the call got no further.
    hook: HookId | None = None
    # How the report names the listed departure that causes it, if one does.
    departure: str | None = None


def normalized(text: str) -> str:
    """A message without what differs from one copy or engine to the next."""
    return _ADDRESS.sub('', text).replace('tamis._core', 'pydantic_core._pydantic_core')


def errors_of(snapshot: Snapshot) -> list[dict[str, Any]]:
    """The `errors()` of a `ValidationError`, and none for any other value."""
    is_error = type(snapshot) is Node and snapshot.copier is copiers.VALIDATION_ERROR
    return snapshot.parts[0].source if is_error else []


def _are_equal(expected: Any, actual: Any) -> bool:
    """For leaves and payloads of one class. Stricter than `==`, except that NaN equals itself."""
    if expected is actual:
        return True
    if isinstance(expected, (float, complex, Decimal, datetime, time)):
        return repr(expected) == repr(actual)
    if isinstance(expected, UUID):
        return (expected, expected.is_safe) == (actual, actual.is_safe)
    return type(expected) is object or bool(expected == actual)


class Differ:
    """Also fills `pairs`: for the id of each of the program's objects, the sandbox's object in the same place."""

    def __init__(self, pairs: dict[int, Any]) -> None:
        self.pairs = pairs
        self.found: list[Difference] = []
        self.path: list[object] = []
        self.visited: set[tuple[Node, Node]] = set()

    def note(self, kind: str, expected: Snapshot, actual: Snapshot, *path: object) -> None:
        if len(self.found) < _MOST_DIFFERENCES:
            self.found.append(Difference(kind, expected, actual, (*self.path, *path)))

    def outcomes(self, expected: Outcome, actual: Outcome, *, is_json: bool = False) -> None:
        if expected.was_raised != actual.was_raised:
            errors = errors_of(expected.value) or errors_of(actual.value)
            self.note('outcome', expected.value, actual.value, *(errors[0]['loc'] if errors else ()))
        elif is_json and type(expected.value) is type(actual.value) is bytes:
            if expected.value != actual.value:
                self.note('bytes', expected.value, actual.value, *_path_in_json(expected.value, actual.value))
        else:
            self.values(expected.value, actual.value)
            self.values(expected.arguments, actual.arguments)

    def values(self, expected: Snapshot, actual: Snapshot) -> None:
        if type(expected) is not type(actual):
            self.note('type', expected, actual)
        elif type(expected) is not Node:
            if not _are_equal(expected, actual):
                self.note('value', expected, actual)
            elif type(expected) is float:
                # tamis knows a JSON number by its identity, when a hook passes it on.
                self.pairs[id(expected)] = actual
        elif (expected, actual) not in self.visited:
            self.visited.add((expected, actual))
            self._nodes(expected, actual)

    def _nodes(self, expected: Node, actual: Node) -> None:
        copier = expected.copier
        is_exception = issubclass(type(expected.source), BaseException)
        if expected.facts is not actual.facts or copier is not actual.copier:
            return self.note('errors' if is_exception else 'type', expected, actual)
        self.pairs[id(expected.source)] = actual.source
        if is_exception:
            return self._exceptions(expected, actual)
        if not _are_equal(expected.payload, actual.payload):
            return self.note('fields-set' if copier is copiers.FIELDS_SET else 'value', expected, actual)
        if copier.has_keys:
            self._entries(expected, actual)
        elif len(expected.parts) != len(actual.parts):
            self.note('value', expected, actual)
        elif not copier.is_ordered:
            for pair in zip(sorted(expected.parts, key=to_text), sorted(actual.parts, key=to_text), strict=True):
                self.values(*pair)
        else:
            is_sequence = expected.payload is None or copier.fill is not None
            for index, (left, right) in enumerate(zip(expected.parts, actual.parts, strict=True)):
                self._at(index if is_sequence else ABSENT, left, right)
        if expected.facts.has_fields:
            self._state(expected, actual)

    def _at(self, step: object, expected: Snapshot, actual: Snapshot) -> None:
        if step is ABSENT:
            return self.values(expected, actual)
        self.path.append(step)
        self.values(expected, actual)
        self.path.pop()

    def _entries(self, expected: Node, actual: Node) -> None:
        keys = Differ(self.pairs)
        for index in range(0, max(len(expected.parts), len(actual.parts)), 2):
            left, right = (node.parts[index : index + 2] or (ABSENT, ABSENT) for node in (expected, actual))
            keys.values(left[0], right[0])
            if keys.found:
                self.found += [difference._replace(path=tuple(self.path)) for difference in keys.found[:1]]
                return
            self._at(str(left[0]) if type(left[0]) in (str, int) else None, left[1], right[1])

    def _state(self, expected: Node, actual: Node) -> None:
        if list(expected.attributes) != list(actual.attributes):
            return self.note('value', expected, actual)
        for name, value in expected.attributes.items():
            self._at(name, value, actual.attributes[name])
        for name in expected.facts.slots:
            step = ABSENT if name.startswith('__pydantic') else name
            self._at(step, expected.slots.get(name, ABSENT), actual.slots.get(name, ABSENT))

    def _exceptions(self, expected: Node, actual: Node) -> None:
        inner = Differ(self.pairs)
        for pair in zip(expected.parts, actual.parts, strict=False):
            inner.values(*pair)
        if inner.found or normalized(str(expected.payload)) != normalized(str(actual.payload)):
            self.note('errors', expected, actual, *_first_odd_location(expected, actual, inner.found))


def _first_odd_location(expected: Node, actual: Node, within: list[Difference]) -> tuple[object, ...]:
    left, right = ([(error['type'], error['loc']) for error in errors_of(node)] for node in (expected, actual))
    if not left or not within:
        return ()
    if within[0].path and isinstance(index := within[0].path[0], int):
        return tuple(left[index][1])
    odd = set(left).symmetric_difference(right)
    return next((tuple(location) for kind, location in left + right if (kind, location) in odd), ())


def _path_in_json(expected: bytes, actual: bytes) -> tuple[object, ...]:
    differ = Differ({})
    try:
        differ.values(*(Snapshotter(0).take(json.loads(text, parse_float=str)) for text in (expected, actual)))
    except ValueError:
        return ()
    return differ.found[0].path if differ.found else ()
