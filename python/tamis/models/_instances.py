"""Reading, copying and making model instances, among them the rows of SQLModel tables."""

from __future__ import annotations

import copy
from collections import deque
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any
from uuid import UUID

from pydantic import BaseModel

from .._schema.sqlmodel import is_row, is_table

#: The slot that holds a patch's `PatchState`, and its key in pickles. Until the patch exists, its key in `info.data`.
STATE = '__tamis_receipt__'
#: The containers in which a patch may hold nested patches, beside mappings.
SEQUENCES = (list, tuple, set, frozenset, deque)
#: The commonest types whose values hold nothing to copy or to look into.
SCALARS = frozenset((str, int, float, bool, type(None), bytes, date, datetime, time, timedelta, Decimal, UUID))
_set = object.__setattr__


class Temporary:
    """The base of a class that the engine fills in place of a model, so that none of the model's own code runs."""

    __slots__ = ('__dict__', '__pydantic_extra__', '__pydantic_fields_set__', '__pydantic_private__')


def field_values(instance: BaseModel) -> dict[str, Any]:
    """A row loads its expired and deferred columns from its session, which raises if it has none."""
    fields = type(instance).__pydantic_fields__
    if is_row(instance):
        return {name: getattr(instance, name) for name in fields}
    return {name: value for name, value in instance.__dict__.items() if name in fields}


def names_given(instance: BaseModel) -> set[str]:
    """A row that was loaded does not know which columns its input had, so all count."""
    return set(type(instance).__pydantic_fields__) if is_row(instance) else instance.model_fields_set


def new_instance(
    model: type[BaseModel], values: dict[str, Any], extras: dict[str, Any] | None, fields_set: set[str]
) -> BaseModel:
    """An instance with these values, made without running any of the model's code."""
    if not is_table(model):
        return new_plain_instance(model, values, extras, fields_set)
    from sqlalchemy.orm import class_mapper

    row: BaseModel = class_mapper(model).class_manager.new_instance()
    # Not through SQLAlchemy's descriptors, which would call `@validates`.
    return _filled(row, vars(row) | values, extras, fields_set)


def new_plain_instance(
    model: type[BaseModel], values: dict[str, Any], extras: dict[str, Any] | None, fields_set: set[str]
) -> BaseModel:
    """The same for a model that is known not to be a table."""
    return _filled(model.__new__(model), values, extras, fields_set)


def _filled(
    instance: BaseModel, values: dict[str, Any], extras: dict[str, Any] | None, fields_set: set[str]
) -> BaseModel:
    _set(instance, '__dict__', values)
    _set(instance, '__pydantic_fields_set__', fields_set)
    if not instance.__pydantic_root_model__:
        _set(instance, '__pydantic_extra__', extras)
        _set(instance, '__pydantic_private__', None)
    return instance


def finish_instance(instance: BaseModel, previous: BaseModel | None, post_init: str | None, context: Any) -> BaseModel:
    """Private attributes carry over first, so that `model_post_init` can renew those that it derives."""
    if type(previous) is type(instance) and (private := getattr(previous, '__pydantic_private__', None)) is not None:
        _set(instance, '__pydantic_private__', dict(private))
    if post_init is not None:
        getattr(instance, post_init)(context)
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
    if type(value) in SCALARS:
        return value
    copies = {} if copies is None else copies
    if id(value) in copies:
        return copies[id(value)]
    if type(value) is list:
        result: Any = []
        copies[id(value)] = result
        result += [item if type(item) in SCALARS else copied(item, copies) for item in value]
    elif isinstance(value, BaseModel):
        if is_row(value):
            return value  # A copy would share the row's place in its session.
        result = copies.setdefault(id(value), copy.copy(value))
        for values in (result.__dict__, result.__pydantic_extra__ or {}):
            values.update({name: copied(item, copies) for name, item in values.items()})
        if (state := getattr(value, STATE, None)) is not None:
            _set(result, STATE, state.for_copy(copies))
    elif type(value) is dict:
        result = copies[id(value)] = {}
        result.update((key, copied(item, copies)) for key, item in value.items())
    elif type(value) is tuple:
        result = copies[id(value)] = tuple(copied(item, copies) for item in value)
    elif type(value) in SEQUENCES:
        result = copies[id(value)] = copy.copy(value)
    else:
        result = value
    return result
