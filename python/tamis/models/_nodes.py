"""Reading and rewriting core schemas, as plain dicts so that they suit any engine."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from pydantic.plugin._schema_validator import create_schema_validator

Node = dict[str, Any]

#: These have fields of their own, and so their own `info.data`.
_RECORDS = ('model', 'dataclass', 'typed-dict', 'named-tuple', 'call')
_CHILDREN = (
    *('schema', 'items_schema', 'keys_schema', 'values_schema', 'choices', 'steps'),
    *('lax_schema', 'strict_schema', 'json_schema', 'python_schema'),
)


def function_node(mode: str, function: Callable[..., Any], schema: Node | None = None) -> Node:
    """A function validator whose function takes `info` last."""
    node: Node = {'type': f'function-{mode}', 'function': {'type': 'with-info', 'function': function}}
    return node if schema is None else {**node, 'schema': schema}


def without(node: Mapping[str, Any], *keys: str) -> Node:
    return {key: value for key, value in node.items() if key not in keys}


def without_default(node: Node) -> Node:
    return node['schema'] if node['type'] == 'default' else node


def rewrite(schema: Node, wanted: str, change: Callable[[Node], Node]) -> Node:
    """A copy of the schema in which the first node of the wanted type, under any wrappers, is changed."""
    if schema['type'] == wanted:
        return change(schema)
    if 'schema' not in schema:
        raise TypeError(f'a model whose core schema is customised to {schema["type"]!r} cannot be patched')
    return {**schema, 'schema': rewrite(schema['schema'], wanted, change)}


def find(schema: Node, wanted: str) -> Node | None:
    """The first node of the wanted type, under any wrappers."""
    if schema['type'] == wanted:
        return schema
    return find(schema['schema'], wanted) if 'schema' in schema else None


def map_children(node: Node, change: Callable[[Node], Any]) -> Node:
    """A copy of the node with each schema directly under it changed. It does not enter models and their like."""

    def changed(child: Any) -> Any:
        if isinstance(child, list):
            return [changed(item) for item in child]
        if isinstance(child, tuple):  # A union's member and its label.
            return change(child[0]), child[1]
        return change(child) if isinstance(child, dict) else child

    if node['type'] in _RECORDS:
        return node
    if node['type'] == 'tagged-union':
        return {**node, 'choices': {tag: changed(choice) for tag, choice in node['choices'].items()}}
    return {key: changed(value) if key in _CHILDREN else value for key, value in node.items()}


def nodes_in(node: Node) -> Iterator[Node]:
    """The node and those under it, without entering models or following references."""
    pending = [node]
    while pending:
        yield (node := pending.pop())
        map_children(node, pending.append)


def is_validator_function(node: Node) -> bool:
    return bool(node['type'].startswith('function-'))


def takes_info(node: Node) -> bool:
    return is_validator_function(node) and node['function']['type'] == 'with-info'


def may_transform(node: Node) -> bool:
    """False for the functions with which pydantic builds a `deque` or checks a bound: those can safely run twice."""
    if not is_validator_function(node):
        return False
    function = node['function']['function']
    while isinstance(function, functools.partial):
        function = function.func
    module = getattr(function, '__module__', None) or ''
    is_container = isinstance(function, type) and module in ('builtins', 'collections')
    # `_decorators_v1` holds the adapters around functions with `@validator`.
    return not (is_container or (module.startswith('pydantic._internal') and not module.endswith('_decorators_v1')))


def is_constraint(node: Node) -> bool:
    """Whether pydantic checks a bound or a length here, as it does after a validator of the user's."""
    return node['type'] == 'function-after' and isinstance(node['function']['function'], functools.partial)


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


def model_of(node: Node) -> Any:
    """The class, if the node is the whole schema of a model: its `model` node under its own model validators."""
    wrappers = 0
    while is_validator_function(node) and 'schema' in node:
        wrappers += not node.get('metadata', {}).get('tamis_patch_state')
        node = node['schema']
    decorators = getattr(node.get('cls'), '__pydantic_decorators__', None)
    if node['type'] != 'model' or decorators is None:
        return None
    own = sum(validator.info.mode != 'before' for validator in decorators.model_validators.values())
    return node['cls'] if wrappers == own and (node.get('root_model') or find(node, 'model-fields')) else None


def build_validator(schema: Node, config: Any = None) -> Any:
    """A validator of pydantic's current engine."""
    untyped: Any = schema
    return create_schema_validator(untyped, None, __name__, 'apply_patch', 'TypeAdapter', config)
