"""Gives an `Any` field the values that JSON lacks: TOML's dates and times, and YAML's keys that are no strings.

The extension writes such a value as a string that starts with a mark, and only where it goes straight to an `any`
schema. A document that has one is validated by a copy of the validator in which those schemas restore the value.
"""

from __future__ import annotations

import os
import re
from datetime import timezone
from functools import cache, cached_property
from typing import Any

from .. import _core
from .._schema.built import Schema
from .._schema.functions import function_node
from .._schema.walk import Node, nodes_in, without

# Random, so that no document holds it. A letter for the type follows it, and then the value's text.
MARK = os.urandom(12).hex()
_TYPES = {'d': 'date', 't': 'time', 'm': 'datetime'}


class MarkedValidator:
    def __init__(self, validator: Any, options: dict[str, Any]) -> None:
        self._validator = validator
        self._options = options

    def __call__(self, json: bytes) -> Any:
        if MARK.encode() not in json:
            return self._validator.validate_json(json, **self._options)
        try:
            return self._restoring.validate_json(json, **self._options)
        except ValueError as error:
            failure = error
        # Its errors would show the marks, and the copy's functions in the labels of unions.
        self._validator.validate_json(unmarked(json), **self._options)
        raise failure

    @cached_property
    def _restoring(self) -> Any:
        return Schema.of(self._validator).rewritten(_restoring).validator()


def unmarked(json: bytes) -> bytes:
    """The JSON with plain strings, in which every value ends at the same offset as before."""
    return re.sub(f'"{MARK}.'.encode(), b' ' * (len(MARK) + 1) + b'"', json)


def _restoring(node: Node, config: Node) -> Node:
    if node['type'] == 'any':
        return {**node, **function_node('after', _restored, without(node, 'ref'))}
    keys = node.get('keys_schema')
    if keys is not None and any(each['type'] in ('str', 'bytes', 'definition-ref') for each in nodes_in(keys)):
        return {**node, 'keys_schema': function_node('before', _restored, keys)}
    allows_extra = (node.get('extra_behavior') or config.get('extra_fields_behavior')) == 'allow'
    if node['type'] in ('model-fields', 'typed-dict') and allows_extra:
        return {'extras_schema': _restoring({'type': 'any'}, config), **node}
    return node


def _restored(value: Any, info: Any = None) -> Any:
    if type(value) is list:
        return list(map(_restored, value))
    if type(value) is dict:
        restored = dict(zip(map(_restored, value), map(_restored, value.values()), strict=True))
        if len(restored) < len(value):
            raise ValueError('two keys are equal in Python, as 1, 1.0 and true are')
        return restored
    if type(value) is not str or not value.startswith(MARK):
        return value
    letter, text = value[len(MARK)], value[len(MARK) + 1 :]
    return _core.from_json(text) if letter == 'j' else _parsed(text, _TYPES[letter])


def _parsed(text: str, kind: str) -> Any:
    value = _parser(kind).validate_python(text)
    # As `tomllib` gives it: a zone of the extension's would need tamis to be unpickled.
    offset = value.utcoffset() if kind == 'datetime' else None
    return value if offset is None else value.replace(tzinfo=timezone(offset))


@cache
def _parser(kind: str) -> _core.SchemaValidator:
    return _core.SchemaValidator({'type': kind})
