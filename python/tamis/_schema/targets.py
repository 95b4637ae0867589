"""Finds the validator or serializer of whatever a user names as a type.

A target is a model, any other type that pydantic accepts, a `TypeAdapter`, or a validator or serializer itself.
"""

from __future__ import annotations

from typing import Any

from .._engine_check import require_supported_pydantic
from .pydantic_private import finish_adapter, finish_model, unwrap_plugins

_PARTS = {'SchemaValidator': 'validator', 'SchemaSerializer': 'serializer'}


def validator_of(target: Any) -> Any:
    """A `SchemaValidator` of the engine that pydantic runs on. See also `sqlmodel.validating_tables`."""
    return _part_of(target, 'SchemaValidator')


def serializer_of(target: Any) -> Any:
    return _part_of(target, 'SchemaSerializer')


def _part_of(target: Any, wanted: str) -> Any:
    part = unwrap_plugins(target)
    # By name, since each engine has its own classes, and importing either would settle or load it.
    given = type(part).__name__
    if given not in _PARTS:
        return unwrap_plugins(getattr(_adapter_of(target), _PARTS[wanted]))
    if given != wanted:
        raise TypeError(f'a {given} will not do here: pass the type, or a {wanted}')
    return part


def _adapter_of(target: Any) -> Any:
    require_supported_pydantic('tamis')
    from pydantic import BaseModel, TypeAdapter

    if isinstance(target, BaseModel):
        raise TypeError(f'pass the class {type(target).__name__}, not an instance of it')
    if isinstance(target, type) and issubclass(target, BaseModel):
        finish_model(target)
    adapter = target if isinstance(target, TypeAdapter) else TypeAdapter(target)
    finish_adapter(adapter)
    return adapter
