"""Attaching rules to a class.

The engine reads `__tamis_rules__` from the class and its bases. Unlike a `__get_pydantic_core_schema__` hook, that
cannot be lost to a subclass's own hook, and reaches parametrized dataclasses, for which pydantic calls no hook.
"""

from __future__ import annotations

import inspect
import sys
import weakref
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from .._emulation import emulate_if_needed
from .._engine_check import require_supported_pydantic
from .._rule_constants import coerce_constants
from .._schema.marks import PARTIAL_SPEC, REDUCED_CLASS, RULES
from .._schema.pydantic_private import new_model_class, rebuild_class
from .._schema.walk import definitions_in, find_layer
from ..core_schema._extensions import Rule
from ._class_methods import InitSubclassMethod, JsonSchemaMethod
from ._json_schema import fields_read

ClassT = TypeVar('ClassT', bound=type)


def rules(*checks: Rule) -> Callable[[ClassT], ClassT]:
    """Decorates a pydantic model or a dataclass with rules, which add to those that it inherits.

    A class that `partial` returned is shared, so it is left alone, and the result is a subclass of it.

    Raises:
        ValueError: If a rule names a field that the class does not have, or a value that the field cannot have.
    """
    for check in checks:
        if not isinstance(check, Mapping) or 'fields' not in check:
            raise TypeError(f'rules() takes rules such as exactly_one(...), not {check!r}')

    def decorate(cls: ClassT) -> ClassT:
        from pydantic import BaseModel  # Not earlier: importing this module must leave time for tamis.install().

        require_supported_pydantic('tamis.rules')
        emulate_if_needed()
        if not isinstance(cls, type) or issubclass(cls, (dict, tuple)) or getattr(cls, '__pydantic_root_model__', None):
            raise TypeError(f'@rules decorates a pydantic model with fields or a dataclass, not {cls!r}')
        _check_names(cls, checks, cls.__pydantic_fields__ if issubclass(cls, BaseModel) else _annotated_names(cls))
        _check_constants(cls, checks)
        if PARTIAL_SPEC in vars(cls):
            cls = _subclass_of_partial(cls, checks)
        setattr(cls, RULES, [*checks, *vars(cls).get(RULES, ())])
        JsonSchemaMethod.install(cls)
        InitSubclassMethod.install(cls)
        _rebuild(cls, sys._getframe(1).f_locals)
        return cls

    return decorate


def _annotated_names(cls: type) -> dict[str, Any]:
    """A dataclass's fields, whether or not `@dataclass` has run yet."""
    names = {name: None for base in reversed(cls.__mro__) for name in inspect.get_annotations(base)}
    return names | getattr(cls, '__pydantic_fields__', {})


def _check_names(cls: type, checks: tuple[Rule, ...], fields: Mapping[str, Any]) -> None:
    for check in checks:
        for name in fields_read(check):
            if name not in fields:
                aliased = [own for own, field in fields.items() if getattr(field, 'validation_alias', None) == name]
                hint = f'rules take field names, so write {aliased[0]!r}' if aliased else f'it has {", ".join(fields)}'
                raise ValueError(f'{check["type"]}: {cls.__name__} has no field {name!r}; {hint}')


def _check_constants(cls: type, checks: tuple[Rule, ...]) -> None:
    """The engine checks them when it builds the class, but by then the class has the rules, and keeps them."""
    if not vars(cls).get('__pydantic_complete__'):
        return
    import pydantic_core

    root = vars(cls)['__pydantic_core_schema__']
    definitions = definitions_in(root)
    node = find_layer(root, 'model', 'dataclass', 'definition-ref')
    if node is not None and node['type'] == 'definition-ref':
        node = find_layer(definitions[node['schema_ref']], 'model', 'dataclass')
    if node is not None:
        coerce_constants(checks, node, node.get('config'), definitions.values(), False, pydantic_core)


def _subclass_of_partial(cls: ClassT, checks: tuple[Rule, ...]) -> ClassT:
    # It has no name in its module, so a pickle says how to make it.
    reduced = (_partial_with_rules, (cls, checks))
    namespace = {'__module__': cls.__module__, '__doc__': cls.__doc__, REDUCED_CLASS: reduced}
    subclass: ClassT = new_model_class(type(cls), cls.__name__, (cls,), namespace)
    _partials_with_rules.add(subclass)
    return subclass


_partials_with_rules: weakref.WeakSet[type] = weakref.WeakSet()


def _partial_with_rules(cls: type, checks: tuple[Rule, ...]) -> type:
    known = (own for own in list(_partials_with_rules) if own.__base__ is cls and vars(own)[RULES] == list(checks))
    return next(known, None) or rules(*checks)(cls)


def _rebuild(cls: Any, namespace: Mapping[str, Any]) -> None:
    """A class that pydantic has yet to build will find its rules when it is."""
    if vars(cls).get('__pydantic_complete__'):
        rebuild_class(cls, namespace)
    # A generic model that mentions itself has made parametrized subclasses before its decorators run.
    for subclass in cls.__subclasses__():
        _rebuild(subclass, namespace)
