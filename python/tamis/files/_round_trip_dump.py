"""Adjusts a serializer so that it writes what the validator of the same schema reads.

Whatever reads back as `model_dump_json` writes it stays as it is.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

from .._schema.built import Schema
from .._schema.fields import FIELD_LISTS, alias_paths, fields_of, input_paths, output_key
from .._schema.walk import Node

# JSON has no infinity or NaN. pydantic writes null unless told otherwise, but reads the strings.
_FLOATS_AS_STRINGS = {'ser_json_inf_nan': 'strings'}


class Dump(NamedTuple):
    schema: Schema
    options: dict[str, Any]
    """For `to_json`."""


def round_trip_dump(schema: Schema, given: Mapping[str, Any]) -> Dump:
    """Leaves alone whatever the given options settle."""
    options = dict(given)
    types = {node['type'] for node in schema.nodes()}
    # Without a float field the string would read back as a string, and null serves other readers better.
    defaults = _FLOATS_AS_STRINGS if 'float' in types else {}
    if 'json' in types:
        options.setdefault('round_trip', True)

    def adjust(node: Node, config: Node) -> Node:
        if 'config' in node:
            node['config'] = {**defaults, **config}
        if node['type'] not in FIELD_LISTS:
            return node
        if given.get('by_alias') is None:
            fields = fields_of(node)
            for name, key in readable_keys(node, config).items():
                usual = output_key(name, fields[name], config)
                fields[name]['serialization_alias'] = usual if key is None else key
                if key not in (None, usual):
                    options['by_alias'] = True
        keeps_or_refuses_extras = node.get('extra_behavior', config.get('extra_fields_behavior')) in ('allow', 'forbid')
        if keeps_or_refuses_extras and 'round_trip' not in given:
            node.pop('computed_fields', None)
        return node

    return Dump(schema.rewritten(adjust)._replace(config={**defaults, **schema.config}), options)


def accepted_keys(name: str, field: Node, config: Node) -> list[str]:
    """The keys under which the validator finds a field, without those that begin a longer path."""
    paths = input_paths(name, field.get('validation_alias'), config)
    return [path[0] for path in paths if len(path) == 1 and isinstance(path[0], str)]


def readable_keys(node: Node, config: Node) -> dict[str, str | None]:
    """For each field, a key under which the validator finds it, or None if it looks only along longer paths."""
    fields = fields_of(node)
    readers = defaultdict(set)
    for name, field in fields.items() if config.get('validate_by_alias', True) else ():
        for path in alias_paths(field.get('validation_alias')):
            readers[path[0]].add(name)
    keys: dict[str, str | None] = {}
    for name, field in fields.items():
        usual = output_key(name, field, config)
        # Best is a key that no other field reads, and then the usual one.
        ranks = {key: (bool(readers[key] - {name}), key != usual) for key in accepted_keys(name, field, config)}
        keys[name] = min(ranks, key=ranks.__getitem__, default=None)
    return keys
