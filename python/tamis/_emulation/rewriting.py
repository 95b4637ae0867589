"""Finds the nodes of a finished schema that pydantic-core would misread, and replaces them."""

from __future__ import annotations

import functools

import pydantic_core

from .. import _core
from .._schema.fields import FIELD_LISTS
from .._schema.marks import EMULATED, RULES_EMULATED, has_date_keys, rules_of
from .._schema.names import name_of
from .._schema.walk import Node, children, definitions_in, map_children, nodes_in
from .dates import reading_date
from .rules import checking_class_rules, checking_rules

_CLASSES = ('model', 'dataclass')


def with_function_validators(root: Node, config: Node) -> Node:
    """The same schema if nothing in it needs them."""
    if not any(map(_needs_emulation, nodes_in(root, _unfinished_children))):
        return root
    try:
        return _Rewriter(definitions_in(root)).rewritten(root, config)
    except _core.SchemaError as error:
        raise pydantic_core.SchemaError(str(error)) from None


def _unfinished_children(node: Node) -> list[Node]:
    """A finished model brings the schema that it was built from, which has been through here."""
    is_finished = node['type'] == 'model' and vars(node['cls']).get('__pydantic_complete__')
    return [] if is_finished or EMULATED in node.get('metadata', ()) else children(node)


def _needs_emulation(node: Node) -> bool:
    if node['type'] in _CLASSES:
        return RULES_EMULATED not in node.get('metadata', ()) and bool(rules_of(node['cls']))
    return has_date_keys(node) or (node['type'] in FIELD_LISTS and 'rules' in node)


class _Rewriter:
    def __init__(self, definitions: dict[str, Node]) -> None:
        self.definitions = definitions
        self.copies: dict[int, Node] = {}

    def rewritten(self, node: Node, config: Node) -> Node:
        if id(node) not in self.copies:
            config = node.get('config', config)
            inner = functools.partial(self.rewritten, config=config)
            copy = map_children(node, inner) if _unfinished_children(node) else node
            self.copies[id(node)] = self.replaced(copy, config)
        return self.copies[id(node)]

    def replaced(self, node: Node, config: Node) -> Node:
        if node['type'] == 'union':
            return {**node, 'choices': [self.labelled(choice) for choice in node['choices']]}
        if not _needs_emulation(node):
            return node
        if node['type'] in _CLASSES:
            return checking_class_rules(node, self.definitions)
        return reading_date(node, config) if has_date_keys(node) else checking_rules(node, config, self.definitions)

    def labelled(self, choice: Node | tuple[Node, str]) -> Node | tuple[Node, str]:
        """A member keeps the name that it has on tamis, which is part of the `loc` of its errors."""

        def named_parts(node: Node) -> list[Node]:
            if node['type'] == 'definition-ref':
                return [self.definitions[node['schema_ref']]]
            return [] if node['type'] in (*_CLASSES, 'typed-dict') else children(node)

        if isinstance(choice, tuple):
            return choice
        parts = nodes_in(choice, named_parts)
        is_renamed = any(has_date_keys(part) or EMULATED in part.get('metadata', ()) for part in parts)
        return (choice, name_of(choice, self.definitions)) if is_renamed else choice
