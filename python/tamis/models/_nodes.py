"""Reading and rewriting the part of a core schema that validates one field."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from .._schema.functions import Owner, function_of, is_validator_function, module_of, owner_of, takes_info
from .._schema.marks import as_declared
from .._schema.walk import VALIDATION_KEYS, Node, children, find_layer, map_children, nodes_in

#: In the metadata of the function node that a partial class adds around its `model` node.
ATTACHES_STATE = 'tamis_patch_state'
# These have fields of their own, and so their own `info.data`.
_RECORDS = ('model', 'dataclass', 'typed-dict', 'named-tuple', 'call')


def without_default(node: Node) -> Node:
    return node['schema'] if node['type'] == 'default' else node


def change_layer(schema: Node, wanted: str, change: Callable[[Node], Node]) -> Node:
    """A copy of the schema in which the first node of the wanted type, under any wrappers, is changed."""
    if schema['type'] == wanted:
        return change(schema)
    if 'schema' not in schema:
        raise TypeError(f'a model whose core schema is customised to {schema["type"]!r} cannot be patched')
    return {**schema, 'schema': change_layer(schema['schema'], wanted, change)}


def map_parts(node: Node, change: Callable[[Node], Any]) -> Node:
    """A copy of the node with each validator directly under it changed. It does not enter models and their like."""
    return node if node['type'] in _RECORDS else map_children(node, change, VALIDATION_KEYS)


def parts_of(root: Node) -> Iterator[Node]:
    """The node and the validators under it, without entering models or following references.

    They are the same on either engine: a date with a format is one node, though pydantic-core needs functions for it.
    """

    def inner(node: Node) -> list[Node]:
        return [] if node['type'] in _RECORDS else [*map(as_declared, children(node, VALIDATION_KEYS))]

    return nodes_in(as_declared(root), inner)


def may_transform(node: Node) -> bool:
    """Whether it calls a function that must not run twice. One that builds a `deque` or checks a bound can."""
    if not is_validator_function(node):
        return False
    function = function_of(node)
    is_container = isinstance(function, type) and module_of(function) in ('builtins', 'collections')
    return not is_container and owner_of(function) is not Owner.PYDANTIC_INTERNALS


def call(node: Node, *arguments: Any, info: Any) -> Any:
    """Calls the node's function as the engine would."""
    function = node['function']['function']
    return function(*arguments, info) if takes_info(node) else function(*arguments)


def intercept(node: Node, interceptor: Callable[..., Any]) -> Node:
    """A function node that calls `interceptor(node, value, [handler,] info)` in place of its function."""

    def intercepted(*arguments: Any) -> Any:
        return interceptor(node, *arguments)

    # The name is part of the location of a union's errors.
    intercepted.__name__ = getattr(node['function']['function'], '__name__', 'validator')
    return {**node, 'function': {**node['function'], 'type': 'with-info', 'function': intercepted}}


def skip(node: Node, value: Any, *handler: Any) -> Any:
    """What a function node gives if its function is left out."""
    return handler[0](value) if node['type'] == 'function-wrap' else value


def unchanged(value: Any, *_: Any) -> Any:
    return value


def model_of(node: Node) -> Any:
    """The class, if the node is the whole schema of a model: its `model` node under its own model validators."""
    wrappers = 0
    while is_validator_function(node) and 'schema' in node:
        wrappers += not node.get('metadata', {}).get(ATTACHES_STATE)
        node = node['schema']
    decorators = getattr(node.get('cls'), '__pydantic_decorators__', None)
    if node['type'] != 'model' or decorators is None:
        return None
    own = sum(validator.info.mode != 'before' for validator in decorators.model_validators.values())
    return node['cls'] if wrappers == own and (node.get('root_model') or find_layer(node, 'model-fields')) else None
