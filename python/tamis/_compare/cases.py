"""The facts about a call and its differences by which a listed departure is recognized."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

from .differences import Difference, errors_of
from .recording import Recording
from .schemas import nodes_of
from .snapshots import Node, Snapshot


def parts_within(snapshot: Snapshot) -> Iterator[Snapshot]:
    """A snapshot and all that it holds, at any depth."""
    seen: set[Node] = set()
    pending = [snapshot]
    while pending:
        part = pending.pop()
        if type(part) is Node:
            if part in seen:
                continue
            seen.add(part)
            pending += (*part.parts, *part.attributes.values(), *part.slots.values())
        yield part


class Case:
    def __init__(self, recording: Recording) -> None:
        self.recording = recording
        self.function = recording.function
        self.is_dump = recording.is_dump
        self.nodes = nodes_of(recording.instrumented) if recording.instrumented is not None else []
        # For what a departure works out once for all the differences of the call.
        self.memo: dict[object, Any] = {}

    def has_type(self, *names: str) -> bool:
        return any(node.get('type') in names for node in self.nodes)

    def has_setting(self, name: str, *values: object) -> bool:
        """Whether the call, the schema or a config has that key: with one of the values, or else with any but None."""
        instrumented = self.recording.instrumented
        own = (*instrumented.args, instrumented.kwargs.get('config')) if instrumented is not None else ()
        places = (self.recording.keywords(), *own, *self.nodes, *(node.get('config') for node in self.nodes))
        found = (place.get(name) for place in places if type(place) is dict)
        return any(
            type(value) in (str, bool, int) and value in values if values else value is not None for value in found
        )

    @cached_property
    def inputs(self) -> list[Snapshot]:
        return list(parts_within(self.recording.call.arguments))

    @cached_property
    def documents(self) -> list[bytes]:
        """The texts of the input that may be read as JSON."""
        if not self.function.endswith(('validate_json', 'from_json')) and not self.has_type('json'):
            return []
        texts = [part.payload[0] if class_of(part) is bytearray else part for part in self.inputs]
        return [
            text.encode(errors='replace') if type(text) is str else text for text in texts if type(text) in (str, bytes)
        ]


class Departure(NamedTuple):
    name: str
    # Words of its row in the docs: the name of its test, or the start of its first column.
    row: str
    applies: Callable[[Case, Difference], bool]


def class_of(snapshot: Snapshot) -> type:
    return type(snapshot.source if type(snapshot) is Node else snapshot)


def exception_name(snapshot: Snapshot) -> str:
    return class_of(snapshot).__name__ if issubclass(class_of(snapshot), BaseException) else ''


def _errors_only_in(first: Snapshot, second: Snapshot, types: tuple[str, ...]) -> list[dict[str, Any]]:
    def key(error: dict[str, Any]) -> tuple[object, ...]:
        return error['type'], error['loc'], error['msg']

    others = set(map(key, errors_of(second)))
    return [error for error in errors_of(first) if key(error) not in others and (not types or error['type'] in types)]


def added_errors(difference: Difference, *types: str) -> list[dict[str, Any]]:
    """The errors that only tamis gives, of these types or else of any."""
    return _errors_only_in(difference.actual, difference.expected, types)


def dropped_errors(difference: Difference, *types: str) -> list[dict[str, Any]]:
    """The errors that only the reference gives."""
    return _errors_only_in(difference.expected, difference.actual, types)
