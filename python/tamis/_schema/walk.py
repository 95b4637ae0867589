"""Walking and copying core schemas. A node is a schema, a field, or the `serialization` of a schema."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeAlias

Node: TypeAlias = dict[str, Any]

#: The keys that hold the nodes which validate a value or its parts.
VALIDATION_KEYS = frozenset(
    (
        *('schema', 'items_schema', 'keys_schema', 'values_schema', 'extras_schema', 'extras_keys_schema'),
        *('lax_schema', 'strict_schema', 'json_schema', 'python_schema', 'choices', 'steps', 'fields'),
        *('arguments_schema', 'var_args_schema', 'var_kwargs_schema', 'return_schema', 'definitions'),
    )
)
#: Every key that holds nodes. Any other holds settings or the user's own values, which may look like schemas.
CHILD_KEYS = VALIDATION_KEYS | {'serialization', 'computed_fields', 'json_schema_input_schema'}
# A dict under one of these is no node: it holds nodes by field name or by tag.
_KEYS_OF_TABLES = ('fields', 'choices')


def map_children(node: Node, change: Callable[[Node], Any], keys: frozenset[str] = CHILD_KEYS) -> Node:
    """A copy of the node in which each node directly under one of the keys is changed."""

    def changed(value: Any) -> Any:
        if isinstance(value, dict):
            # A parameter has no type, and only holds a schema.
            return change(value) if 'type' in value else map_children(value, change, keys)
        if isinstance(value, list):
            return [changed(item) for item in value]
        # A tuple is a union's member and its label.
        return tuple(map(changed, value)) if isinstance(value, tuple) else value

    copy = dict(node)
    for key, value in node.items():
        if key in keys:
            is_table = key in _KEYS_OF_TABLES and isinstance(value, dict)
            copy[key] = {name: changed(item) for name, item in value.items()} if is_table else changed(value)
    return copy


def children(node: Node, keys: frozenset[str] = CHILD_KEYS) -> list[Node]:
    """The nodes directly under one of the keys, in order."""
    found: list[Node] = []
    map_children(node, found.append, keys)
    return found


def nodes_in(root: Node, inner: Callable[[Node], Iterable[Node]] = children) -> Iterator[Node]:
    """The root and all that `inner` reaches from it, each once. By default no reference is followed."""
    pending = [root]
    # It holds the nodes, so that no id is used again.
    seen = {id(root): root}
    while pending:
        yield (node := pending.pop())
        fresh = {id(child): child for child in inner(node) if id(child) not in seen}
        seen.update(fresh)
        pending.extend(reversed(fresh.values()))


def rewritten(root: Node, change: Callable[[Node, Node], Node], config: Node | None = None) -> Node:
    """A copy in which `change` has had each copied node, innermost first, with the config that applies to it.

    A node that stands in several places under the same config is copied once, so the cost is that of the schema's size.
    """
    copies: dict[tuple[int, int], Node] = {}
    return _rewritten(root, change, config or {}, copies)


def _rewritten(
    node: Node, change: Callable[[Node, Node], Node], config: Node, copies: dict[tuple[int, int], Node]
) -> Node:
    config = node.get('config', config)
    key = id(node), id(config)
    if key not in copies:
        copies[key] = change(map_children(node, lambda child: _rewritten(child, change, config, copies)), config)
    return copies[key]


def layers_of(node: Node) -> Iterator[Node]:
    """The node, the one that it wraps, and so on."""
    yield node
    while 'schema' in node:
        yield (node := node['schema'])


def find_layer(node: Node, *types: str) -> Node | None:
    """The first node of one of the types, under any wrappers."""
    return next((layer for layer in layers_of(node) if layer.get('type') in types), None)


def definitions_in(root: Node) -> dict[str, Node]:
    """The nodes that a `definition-ref` may name, by that name."""
    return {node['ref']: node for node in nodes_in(root) if 'ref' in node}


def members_of(union: Node) -> list[Node]:
    """The members of a `union` or a `tagged-union`, without their labels or tags."""
    return children(union, frozenset(('choices',)))


def without(node: Mapping[str, Any], *keys: str) -> Node:
    return {key: value for key, value in node.items() if key not in keys}
