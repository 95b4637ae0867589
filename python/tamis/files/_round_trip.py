"""Finds the fields of written records that do not read back.

A record's text is validated and compared with the record, unless a cheaper test shows that there is no need. For what
that leaves unchecked, and when options choose the fields or their keys, the schema alone has to tell.
"""

from __future__ import annotations

import dataclasses
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from numbers import Number
from typing import Any

from .._schema.built import Schema
from .._schema.fields import FIELD_LISTS, fields_of, output_key
from .._schema.functions import function_of, is_secret
from .._schema.walk import Node, children
from ._round_trip_dump import accepted_keys, readable_keys
from ._round_trip_schema import UNCHECKED, PlainModel, is_users, without_users_code
from ._round_trip_shortcut import shortcut_schema

_FIELDS_NAMED = 8
_SEQUENCES = (list, tuple, deque)

_Path = tuple[str, ...]


class ReadBackWarning(UserWarning):
    """What `write_stream` wrote will not read back as the records that it was given, or as its name suggests."""


class RoundTripCheck:
    """Gets each record with its text, and reports only the first that has a loss."""

    def __init__(
        self, schema: Schema, options: Mapping[str, Any], *, may_validate: bool, may_go_by_types: bool
    ) -> None:
        self.schema = schema
        self.found_loss = False
        self._is_settled: Callable[[object], bool] = _never
        self._options = options
        self._may_go_by_types = may_go_by_types
        self._losses = dict(_SchemaLosses(schema, options).find())
        self._reading: Schema | None = None
        self._validator: Any = None
        if options.get('warnings', True) in (False, 'none'):
            self._is_settled = _always
        elif may_validate and not _chooses_keys(schema, options):
            self._reading = without_users_code(schema)

    def find_loss(self, record: object, text: bytes) -> str | None:
        """Names the fields that are lost, if any."""
        try:
            if self._is_settled(record):
                return None
        except Exception:  # Such as for a field that the record lacks. Reading it back will tell.
            pass
        return self._describe_loss(record, text)

    def _describe_loss(self, record: object, text: bytes) -> str | None:
        if self._reading is None:
            self._is_settled = _always
            lost = list(self._losses)
        else:
            if self._validator is None:
                self._validator = self._reading.validator()
                may_shortcut = self._may_go_by_types and not self._losses
                if may_shortcut and (shortcut := shortcut_schema(self._reading, self._options)):
                    self._is_settled = shortcut.validator().isinstance_python
            lost = self._lost_in_reading(record, text)
        if not lost:
            return None
        self.found_loss = True
        self._is_settled = _always
        named = [self._describe(path) for path in lost]
        more = f' and {len(named) - _FIELDS_NAMED} more' if len(named) > _FIELDS_NAMED else ''
        return f'{", ".join(named[:_FIELDS_NAMED])}{more} will not read back equal'

    def _lost_in_reading(self, record: object, text: bytes) -> list[_Path]:
        try:
            paths = list(self._differences(record, self._validator.validate_json(text), ()))
        except self.schema.engine.ValidationError as error:
            details = error.errors(include_url=False, include_context=False, include_input=False)
            paths = [tuple(item for item in each['loc'] if isinstance(item, str)) for each in details]
        except Exception:  # The record is written already, and this check must not be what fails the call.
            paths = list(self._losses)
        return list(dict.fromkeys(paths))

    def _differences(self, written: Any, read: Any, path: _Path) -> Iterator[_Path]:
        """Unlike `==`, tells where, and takes NaN for equal to itself."""
        if read is UNCHECKED or (isinstance(read, Mapping) and UNCHECKED in read):
            yield from (lost for lost in self._losses if written is not None and lost[: len(path)] == path)
            return
        with suppress(Exception):  # A signalling NaN, or an array that has no truth value.
            if written == read:
                return
        written_fields = _fields(written)
        read_fields = _fields(read)
        is_alike = isinstance(read, PlainModel) or isinstance(
            written, Mapping if isinstance(read, Mapping) else type(read)
        )
        if is_alike and written_fields is not None and read_fields is not None:
            for name in {**written_fields, **read_fields}:
                inner = path if getattr(read, '__pydantic_root_model__', False) else (*path, str(name))
                if name in written_fields and name in read_fields:
                    yield from self._differences(written_fields[name], read_fields[name], inner)
                else:
                    yield inner
        elif isinstance(written, _SEQUENCES) and isinstance(read, _SEQUENCES) and len(written) == len(read):
            if isinstance(written, list) != isinstance(read, list):
                yield path
            for written_item, read_item in zip(written, read, strict=True):
                yield from self._differences(written_item, read_item, path)
        elif not (isinstance(written, Iterator) or _are_both_nan(written, read) or _holds_unchecked(read)):
            yield path

    def _describe(self, path: _Path) -> str:
        reason = self._losses.get(path)
        return (repr('.'.join(path)) if path else 'the record') + (f' ({reason})' if reason else '')


def _always(record: object) -> bool:
    return True


def _never(record: object) -> bool:
    return False


def _chooses_keys(schema: Schema, options: Mapping[str, Any]) -> bool:
    """Whether the call asks for other keys than the validator reads, so that it cannot expect to read them back."""
    if options.get('round_trip') is False or any(options.get(name) is not None for name in ('include', 'exclude')):
        return True
    unread = []

    def note_unread(node: Node, config: Node) -> Node:
        for name, field in fields_of(node).items() if node['type'] in FIELD_LISTS else ():
            if output_key(name, field, config, by_alias=options['by_alias']) not in accepted_keys(name, field, config):
                unread.append(name)
        return node

    if options.get('by_alias') is not None:
        schema.rewritten(note_unread)
    return bool(unread)


class _SchemaLosses:
    """The fields that a schema shows to be lost, each with the reason."""

    def __init__(self, schema: Schema, options: Mapping[str, Any]) -> None:
        self._schema = schema
        self._options = options
        self._definitions = schema.definitions()
        self._followed: set[str] = set()

    def find(self) -> Iterator[tuple[_Path, str]]:
        include = self._options.get('include')
        exclude = self._options.get('exclude') or ()
        for path, reason in self._within(self._schema.root, self._schema.config, ()):
            # What the call leaves out is no surprise.
            if not path or (path[0] not in exclude and (include is None or path[0] in include)):
                yield path, reason

    def _within(self, node: Node, config: Node, path: _Path) -> Iterator[tuple[_Path, str]]:
        config = node.get('config', config)
        serialization = node.get('serialization', {})
        function = function_of(serialization)
        if is_secret(serialization):
            yield path, 'a secret, which is masked'
        elif function is not None and is_users(function):
            return
        elif node['type'] in FIELD_LISTS:
            keys = readable_keys(node, config)
            for name, field in fields_of(node).items():
                if field.get('serialization_exclude'):
                    yield (*path, name), 'excluded'
                elif keys[name] is None and self._options.get('by_alias') is None:
                    yield (*path, name), 'read only through an alias path'
                else:
                    yield from self._within(field['schema'], config, (*path, name))
        else:
            for child in self._inner(node):
                yield from self._within(child, config, path)

    def _inner(self, node: Node) -> Iterable[Node]:
        if node['type'] == 'definitions':
            return [node['schema']]
        if node['type'] != 'definition-ref':
            return children(node)
        is_new = node['schema_ref'] not in self._followed
        self._followed.add(node['schema_ref'])
        return [self._definitions[node['schema_ref']]] if is_new else []


def _holds_unchecked(value: object) -> bool:
    """The items of a set cannot be paired, so one that is unchecked in any part leaves the whole set so."""
    if isinstance(value, (set, frozenset, tuple)):
        return any(map(_holds_unchecked, value))
    return value is UNCHECKED or any(map(_holds_unchecked, (_fields(value) or {}).values()))


def _are_both_nan(written: object, read: object) -> bool:
    return all(isinstance(each, Number) and 'nan' in str(each).lower() for each in (written, read))


def _fields(value: Any) -> Mapping[Any, Any] | None:
    if isinstance(value, Mapping):
        return value
    if hasattr(type(value), '__pydantic_fields__') and hasattr(value, '__pydantic_extra__'):
        declared = {name: item for name, item in vars(value).items() if name in type(value).__pydantic_fields__}
        return {**declared, **(value.__pydantic_extra__ or {})}
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return {field.name: getattr(value, field.name, None) for field in dataclasses.fields(value)}
    return None
