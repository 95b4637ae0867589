"""Merging a patch into an instance or a row."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar, cast

from pydantic import BaseModel, ValidationError

from .._schema.pydantic_private import finish_model
from .._schema.sqlmodel import is_table
from ._annotations import is_model
from ._changes import Changes
from ._fast_path import FastPatch
from ._instances import new_instance
from ._merge import Merge
from ._patch_schema import patch_validator
from ._scope import ValueScope, entered, value_scope

ModelT = TypeVar('ModelT', bound=BaseModel)

_REFUSED = '__tamis_refused_patch__'


def apply_patch(instance: ModelT, patch: BaseModel | Mapping[str, Any], /, *, context: Any = None) -> ModelT:
    """A new instance, as if validated from the instance's input with the patch merged into it.

    Nested models are merged; all else is replaced. A field's validators transform each value once, and the model's
    validators run again. To change a row of a database, use `patch_row`.

    Args:
        instance: The model to start from. It is not changed.
        patch: A mapping of raw input, an instance of a `partial` class, or any other model, whose set fields are taken
            by name.
        context: Passed to validators as `info.context`.

    Raises:
        ValidationError: If the merged model is not valid, or if the patch changes a row's primary key.
    """
    if not isinstance(instance, BaseModel):
        raise TypeError(f'apply_patch() takes a pydantic model instance first, not {instance!r}')
    model = type(instance)
    changes = _read(patch, model, 'apply_patch')
    result: ModelT
    try:
        if (fast := FastPatch.of(instance, changes)) is not None:
            result = fast.apply(context)
        else:
            merge = Merge(model, instance, changes)
            result = _validate(merge, context)
            if merge.row is not None:
                merge.row.restore_unchanged(result)
    except ValidationError as error:
        setattr(error, _REFUSED, True)
        raise
    return result


def patch_row(
    row: object, patch: BaseModel | Mapping[str, Any], *, model: type[BaseModel] | None = None, context: Any = None
) -> set[str]:
    """Validates the patched row as a whole, then sets the columns that changed on the row, and returns their names.

    It never flushes or commits. In an async session, the row's columns must be loaded.

    Args:
        row: A row of a SQLModel table, or of any class that SQLAlchemy maps.
        patch: As for `apply_patch`.
        model: The pydantic model that describes the row. A SQLModel table describes itself.
        context: Passed to validators as `info.context`.

    Raises:
        ValidationError: If the patched row is not valid, or if the patch changes its primary key or sets something
            that is not a column. The row is then untouched.
    """
    if not is_table(type(row)):
        raise TypeError(f'patch_row() takes a SQLModel or SQLAlchemy row first, not {row!r}: see apply_patch()')
    if model is None and isinstance(row, BaseModel):
        model = type(row)
    if not is_model(model) or model.__pydantic_root_model__:
        raise TypeError(f'patch_row() needs the pydantic model of a {type(row).__name__} as model=, not {model!r}')
    from ._rows import Row

    finish_model(model)
    changes = _read(patch, model, 'patch_row')
    if isinstance(row, model) and is_table(model):
        merge = Merge(type(row), row, changes)
        stored = cast(Row, merge.row)
    else:
        stored = Row(row, model)
        merge = Merge(model, new_instance(model, stored.values, None, set(stored.values)), changes)
    try:
        with stored.validating():
            patched = _validate(merge, context)
        stored.refuse_new_primary_key(patched)
        stored.refuse_what_has_no_column(patched, merge.changed)
    except ValidationError as error:
        setattr(error, _REFUSED, True)
        raise
    return stored.write(patched)


def is_refused_patch(error: BaseException) -> bool:
    """Whether `apply_patch` or `patch_row` raised the error, so that the patch is to blame and not the program."""
    return hasattr(error, _REFUSED)


def _read(patch: Any, model: type[BaseModel], caller: str) -> Changes:
    if not isinstance(patch, (dict, BaseModel, Mapping)):
        raise TypeError(f'{caller}() takes a model or a mapping as the patch, not {type(patch).__name__}')
    return Changes.of(patch, model)


def _validate(merge: Merge, context: Any) -> Any:
    with entered(value_scope, ValueScope(merge)):
        result = patch_validator(merge.model).validate_python(merge.input, context=context)
    merge.account_for_keys(result)
    return result
