"""The code that runs for a model, a dataclass or a typed dict as a whole, which must wait for the whole document."""

from __future__ import annotations

from .._schema.fields import FIELD_LISTS
from .._schema.functions import Owner, is_validator_function, owner_of
from .._schema.marks import rules_of
from .._schema.sqlmodel import has_own_init
from .._schema.walk import Node, layers_of

CLASSES = ('model', 'dataclass', 'typed-dict')


def _functions_around(node: Node) -> tuple[list[Node], Node]:
    """The validator functions that start at the node, and the first node under them that is none."""
    functions = []
    for layer in layers_of(node):
        if not is_validator_function(layer) or 'schema' not in layer:
            break
        functions.append(layer)
    return functions, layer


def outer_model_validators(node: Node) -> tuple[list[Node], Node]:
    """The model validators that start at the node, and the node under them.

    They look like a field's validators around that class, except that pydantic moves the class's `ref` to them.
    """
    if 'ref' in node:
        functions, inner = _functions_around(node)
        if inner['type'] in CLASSES and not any('ref' in layer for layer in (*functions[1:], inner)):
            return functions, inner
    return [], node


def inner_model_validators(node: Node) -> list[Node]:
    """Those between a model or a dataclass and its fields."""
    functions, inner = _functions_around(node['schema'])
    if inner['type'] in FIELD_LISTS and not node.get('root_model'):
        return functions
    # Only the class can tell a root model's from the validators of its one field.
    decorators = getattr(node['cls'], '__pydantic_decorators__', None)
    declared = [] if decorators is None else [decorator.func for decorator in decorators.model_validators.values()]
    return [function for function in functions if function['function']['function'] in declared]


def only_follow(functions: list[Node]) -> bool:
    """Whether each runs after the fields. Any other may change the input, so that nothing is known of its shape."""
    return all(function['type'] == 'function-after' for function in functions)


def has_class_code(node: Node) -> bool:
    """Whether validating the node itself runs a model validator, a rule, or an initializer of the user's."""
    if outer_model_validators(node)[0] or node.get('rules'):
        return True
    if node['type'] == 'call':
        return not isinstance(node['function'], type)  # Older pydantics call a named tuple's class.
    if node['type'] not in ('model', 'dataclass'):
        return False
    cls, post_init = node['cls'], node.get('post_init')
    if isinstance(post_init, str):
        # pydantic sets private attributes in one of its own.
        post_init = owner_of(getattr(cls, post_init)) is not Owner.PYDANTIC_INTERNALS
    return bool(post_init or has_own_init(node) or inner_model_validators(node) or rules_of(cls))
