"""Makes a validator check the items of `Iterable` fields, which pydantic leaves until someone iterates over them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from .._schema.built import Schema
from .._schema.functions import function_node
from .._schema.walk import Node, nodes_in, without
from ..files._rejected import error_lines


def checking_lazy_fields(validator: Any) -> Any:
    """The same validator, unless its schema has such a field."""
    schema = Schema.of(validator)
    if not _has_lazy_field(schema.root):
        return validator

    def every_item(items: Iterator[object], info: object) -> Iterator[object]:
        valid = []
        lines = []
        while True:
            try:
                valid.append(next(items))
            except StopIteration:
                break
            except schema.engine.ValidationError as error:
                lines += error_lines(error)
                if lines[-1]['type'] in ('too_short', 'too_long') and not lines[-1]['loc']:
                    break
        if lines:
            raise schema.engine.ValidationError.from_exception_data('items', lines)
        return iter(valid)

    def change(node: Node, config: Node) -> Node:
        if node.get('custom_init') and _has_lazy_field(node['cls'].__pydantic_core_schema__):
            raise TypeError(f'{node["cls"].__name__} has an __init__ of its own, which leaves an Iterable unchecked')
        if node['type'] != 'generator':
            return node
        reference = {'ref': node['ref']} if 'ref' in node else {}
        return {**function_node('after', every_item, without(node, 'ref')), **reference}

    return schema.rewritten(change).validator()


def _has_lazy_field(root: Node) -> bool:
    return any(node['type'] == 'generator' for node in nodes_in(root))
