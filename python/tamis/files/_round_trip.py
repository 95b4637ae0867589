"""Finds the fields of written records that do not read back, and warns of them once.

A record's text is read back on trial and compared with the record. For what the trial leaves unchecked, and when
options shape the text, the schema alone has to tell.
"""

from __future__ import annotations

import dataclasses
import warnings
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from numbers import Number
from typing import Any

from .. import _core
from ._round_trip_dump import readable_keys
from ._round_trip_schema import UNCHECKED, is_unchecked, without_users_code
from ._schemas import FIELD_LISTS, Node, Schema, children, fields_of, function_of, is_secret, is_users

# Schemas that read back every value of their type, as long as nothing within them changes how it is written.
_EXACT_TYPES = frozenset(
    'none bool int float str date time datetime uuid decimal literal enum list tuple set frozenset dict nullable '
    'default definitions definition-ref model model-fields model-field dataclass dataclass-args dataclass-field '
    'typed-dict typed-dict-field'.split()
)
_INEXACT_KEYS = ('serialization', 'serialization_exclude_if', 'strict', 'formats', 'timezone', 'ser_json_temporal')
_SHAPING_OPTIONS = ('by_alias', 'round_trip', 'include', 'exclude', 'exclude_unset', 'exclude_defaults', 'exclude_none')
_FIELDS_NAMED = 8
_SEQUENCES = (list, tuple, deque)

_Path = tuple[str, ...]


class ReadBackWarning(UserWarning):
    """What `write_stream` wrote will not read back as the records that it was given."""


class RoundTripCheck:
    """Gets each record with its text, for as long as `is_active`."""

    def __init__(self, schema: Schema, options: Mapping[str, Any], *, may_validate: bool) -> None:
        self._may_warn = options.get('warnings', True) not in (False, 'none')
        self.is_active = self._may_warn
        self._losses = dict(_SchemaLosses(schema, options).find())
        self._validator = None
        self._checked_types: set[type] | None = None
        is_shaped = any(options.get(name) is not None for name in _SHAPING_OPTIONS)
        if self.is_active and may_validate and not is_shaped:
            trial = without_users_code(schema)
            self._validator = trial.validator()
            if not self._losses and all(map(_is_exact, trial.nodes())) and _is_exact_config(schema.config):
                # Only a record of another class, such as a subclass with more fields, could still differ.
                self._checked_types = set()

    def check(self, record: object, text: bytes) -> None:
        if self._checked_types is not None:
            if type(record) in self._checked_types:
                return
            self._checked_types.add(type(record))
        if self._validator is None:
            self.is_active = False
            lost = list(self._losses)
        else:
            lost = self._lost_on_trial(self._validator, record, text)
        if lost:
            named = [self._describe(path) for path in lost]
            more = f' and {len(named) - _FIELDS_NAMED} more' if len(named) > _FIELDS_NAMED else ''
            self.warn(f'{", ".join(named[:_FIELDS_NAMED])}{more} will not read back equal', calls_below=1)

    def warn(self, message: str, calls_below: int = 0) -> None:
        """Blames the caller of `write_stream`, from which this is `calls_below` further calls away."""
        if self._may_warn:
            self._may_warn = self.is_active = False
            warnings.warn(f'tamis.write_stream: {message}', ReadBackWarning, stacklevel=3 + calls_below)

    def _lost_on_trial(self, validator: _core.SchemaValidator, record: object, text: bytes) -> list[_Path]:
        try:
            paths = list(self._differences(record, validator.validate_json(text), ()))
        except _core.ValidationError as error:
            details = error.errors(include_url=False, include_context=False, include_input=False)
            paths = [tuple(item for item in each['loc'] if isinstance(item, str)) for each in details]
        except Exception:  # The record is written already, and a trial must not be what fails the call.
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
        if written_fields is not None and read_fields is not None:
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


def _is_exact(node: Node) -> bool:
    if is_unchecked(node):
        return True
    if node['type'] == 'dict' and node.get('keys_schema', {}).get('type') not in ('str', 'int'):
        return False
    if node['type'] in ('list', 'set', 'frozenset') and 'items_schema' not in node:
        return False
    if node['type'] == 'enum' and 'sub_type' not in node:
        return False
    if node['type'] == 'literal' and not all(type(each) in (str, int, bool, type(None)) for each in node['expected']):
        return False
    return node['type'] in _EXACT_TYPES and _is_exact_config(node) and _is_exact_config(node.get('config', {}))


def _is_exact_config(config: Node) -> bool:
    keeps_extras = config.get('extra_fields_behavior', config.get('extra_behavior')) == 'allow'
    return not (keeps_extras or 'ser_json_inf_nan' in config or any(config.get(key) for key in _INEXACT_KEYS))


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
