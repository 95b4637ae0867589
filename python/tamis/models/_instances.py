"""Reading, copying and making model instances, among them the rows of SQLModel tables."""

from __future__ import annotations

import copy
from collections import deque
from typing import Any

from pydantic import BaseModel

from .._schema.sqlmodel import is_table

#: The slot that holds a patch's `PatchState`, and its key in pickles. Until the patch exists, its key in `info.data`.
STATE = '__tamis_receipt__'
#: The containers in which a patch may hold nested patches, beside mappings.
SEQUENCES = (list, tuple, set, frozenset, deque)


class Temporary:
    """The base of a class that the engine fills in place of a model, so that none of the model's own code runs."""

    __slots__ = ('__dict__', '__pydantic_extra__', '__pydantic_fields_set__', '__pydantic_private__')


def field_values(instance: BaseModel) -> dict[str, Any]:
    """A row loads its expired and deferred columns from its session, which raises if it has none."""
    fields = type(instance).__pydantic_fields__
    if is_table(type(instance)):
        return {name: getattr(instance, name) for name in fields}
    return {name: value for name, value in instance.__dict__.items() if name in fields}


def names_given(instance: BaseModel) -> set[str]:
    """A row that was loaded does not know which columns its input had, so all count."""
    return set(type(instance).__pydantic_fields__) if is_table(type(instance)) else instance.model_fields_set


def new_instance(
    model: type[BaseModel], values: dict[str, Any], extras: dict[str, Any] | None, fields_set: set[str]
) -> BaseModel:
    """An instance with these values, made without running any of the model's code."""
    if is_table(model):
        from sqlalchemy.orm import class_mapper

        instance: BaseModel = class_mapper(model).class_manager.new_instance()
        for name, value in values.items():
            object.__setattr__(instance, name, value)  # Through SQLAlchemy's descriptors, and not through pydantic.
    else:
        instance = model.__new__(model)
        object.__setattr__(instance, '__dict__', values)
    object.__setattr__(instance, '__pydantic_fields_set__', fields_set)
    if not model.__pydantic_root_model__:
        object.__setattr__(instance, '__pydantic_extra__', extras)
        object.__setattr__(instance, '__pydantic_private__', None)
    return instance


def is_same(value: Any, other: Any) -> bool:
    """Equality counts too, as a validator may have copied its input."""
    try:
        return value is other or (type(value) is type(other) and bool(value == other))
    except (TypeError, ValueError, ArithmeticError):  # Arrays compare item by item, and have no truth value.
        return False
    except RecursionError:  # Two cycles, with no difference along them.
        return True


def copied(value: Any, copies: dict[int, Any] | None = None) -> Any:
    """Copies containers and models, so that changing the result leaves the original alone; shares all else."""
    copies = {} if copies is None else copies
    if id(value) in copies:
        return copies[id(value)]
    if isinstance(value, BaseModel):
        if is_table(type(value)):
            return value  # A copy would share the row's place in its session.
        result: Any = copies.setdefault(id(value), copy.copy(value))
        for values in (result.__dict__, result.__pydantic_extra__ or {}):
            values.update({name: copied(item, copies) for name, item in values.items()})
        if (state := getattr(value, STATE, None)) is not None:
            object.__setattr__(result, STATE, state.for_copy(copies))
    elif type(value) is dict:
        result = copies[id(value)] = {}
        result.update((key, copied(item, copies)) for key, item in value.items())
    elif type(value) is list:
        result = copies[id(value)] = []
        result.extend(copied(item, copies) for item in value)
    elif type(value) is tuple:
        result = copies[id(value)] = tuple(copied(item, copies) for item in value)
    elif type(value) in SEQUENCES:
        result = copies[id(value)] = copy.copy(value)
    else:
        result = value
    return result
