"""Attaching rules to a class.

The engine reads `__tamis_rules__` from the class and its bases. Unlike a `__get_pydantic_core_schema__` hook, that
cannot be lost to a subclass's own hook, and reaches parametrized dataclasses, for which pydantic calls no hook.
"""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from .._engine_check import require_tamis_engine
from ..core_schema._extensions import Rule
from ._hooks import RULES, JsonSchemaHook, SubclassHook
from ._json_schema import fields_read

ClassT = TypeVar('ClassT', bound=type)


def rules(*checks: Rule) -> Callable[[ClassT], ClassT]:
    """Decorates a pydantic model or a dataclass with rules, which add to those that it inherits.

    Raises:
        ValueError: If a rule names a field that the class does not have.
        RuntimeError: If pydantic does not run on tamis.
    """
    for check in checks:
        if not isinstance(check, Mapping) or 'fields' not in check:
            raise TypeError(f'rules() takes rules such as exactly_one(...), not {check!r}')

    def decorate(cls: ClassT) -> ClassT:
        from pydantic import BaseModel  # Not earlier: importing this module must leave time for tamis.install().

        require_tamis_engine('tamis.rules')
        if not isinstance(cls, type) or issubclass(cls, (dict, tuple)) or getattr(cls, '__pydantic_root_model__', None):
            raise TypeError(f'@rules decorates a pydantic model with fields or a dataclass, not {cls!r}')
        _check_names(cls, checks, cls.__pydantic_fields__ if issubclass(cls, BaseModel) else _annotated_names(cls))
        setattr(cls, RULES, [*checks, *vars(cls).get(RULES, ())])
        JsonSchemaHook.install(cls)
        SubclassHook.install(cls)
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


def _rebuild(cls: Any, namespace: Mapping[str, Any]) -> None:
    """A class that pydantic has yet to build will find its rules when it is."""
    from pydantic.dataclasses import is_pydantic_dataclass, rebuild_dataclass

    if vars(cls).get('__pydantic_complete__'):
        if is_pydantic_dataclass(cls):
            # Rebuilding would take the signature from the validating `__init__`, which has only `*args, **kwargs`.
            signature = vars(cls)['__signature__']
            rebuild_dataclass(cls, force=True, _types_namespace=namespace)
            cls.__signature__ = signature  # type: ignore[attr-defined]
        else:
            cls.model_rebuild(force=True, _types_namespace=namespace)
    # A generic model that mentions itself has made parametrized subclasses before its decorators run.
    for subclass in cls.__subclasses__():
        _rebuild(subclass, namespace)
