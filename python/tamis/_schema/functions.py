"""The function that a node calls, and whose code it is."""

from __future__ import annotations

import sys
from collections.abc import Callable
from enum import Enum, auto
from functools import partial
from typing import Any

from . import pydantic_modules
from .walk import Node


class Owner(Enum):
    USER = auto()
    #: The user may have named such a function, as in `AfterValidator(str.lower)`, or pydantic may have.
    STANDARD_LIBRARY = auto()
    #: Builds a type of the standard library, or checks a constraint. It accepts its own result.
    PYDANTIC_INTERNALS = auto()
    #: Belongs to one of pydantic's types. It may transform a value, as `Base64Str` does.
    PYDANTIC_TYPE = auto()
    TAMIS = auto()


def function_node(mode: str, function: Callable[..., Any], schema: Node | None = None) -> Node:
    """A function validator whose function takes `info` last. The mode is `before`, `after`, `wrap` or `plain`."""
    node: Node = {'type': f'function-{mode}', 'function': {'type': 'with-info', 'function': function}}
    return node if schema is None else {**node, 'schema': schema}


def is_validator_function(node: Node) -> bool:
    """A serializer function has the same types, but holds its function directly."""
    return node['type'].startswith('function-') and isinstance(node['function'], dict)


def takes_info(node: Node) -> bool:
    return is_validator_function(node) and node['function']['type'] == 'with-info'


def is_constraint(node: Node) -> bool:
    """Whether pydantic checks a bound or a length here, as it does after a validator of the user's."""
    if node['type'] != 'function-after' or not isinstance(node['function']['function'], partial):
        return False
    return owner_of(function_of(node)) is Owner.PYDANTIC_INTERNALS


def function_of(node: Node) -> Any:
    """The validator or serializer function that the node itself calls, if any, from inside any `partial`."""
    function = node.get('function')
    if isinstance(function, dict):
        function = function['function']
    while isinstance(function, partial):
        function = function.func
    return function if callable(function) else None


def module_of(function: object) -> str:
    """A method of a built-in class, such as `str.lower`, has no module but that of its class."""
    module = getattr(getattr(function, '__objclass__', function), '__module__', None)
    return module if isinstance(module, str) else ''


def owner_of(function: object) -> Owner:
    """Whose code runs when the function, or class, is called."""
    return owner_of_module(module_of(function))


def owner_of_module(module: str) -> Owner:
    package = module.partition('.')[0]
    if module == pydantic_modules.V1_ADAPTERS:
        return Owner.USER
    if package in pydantic_modules.PACKAGES:
        return Owner.PYDANTIC_INTERNALS if module.startswith(pydantic_modules.INTERNAL) else Owner.PYDANTIC_TYPE
    if package == __name__.partition('.')[0]:
        return Owner.TAMIS
    return Owner.STANDARD_LIBRARY if package in sys.stdlib_module_names else Owner.USER


def is_secret(node: Node) -> bool:
    """Whether the node makes, checks or masks one of pydantic's secret types."""
    function = function_of(node)
    if hasattr(node.get('cls'), 'get_secret_value') or hasattr(function, 'get_secret_value'):
        return True
    is_pydantics = module_of(function) == pydantic_modules.SPECIAL_TYPES
    return is_pydantics and 'secret' in getattr(function, '__qualname__', '').lower()
