"""Merging a patch into an instance."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from ._changes import Changes
from ._merge import Merge
from ._patch_schema import patch_validator
from ._scope import ValueScope, entered, value_scope

ModelT = TypeVar('ModelT', bound=BaseModel)

_REFUSED = '__tamis_refused_patch__'


def apply_patch(instance: ModelT, patch: BaseModel | Mapping[str, Any], /, *, context: Any = None) -> ModelT:
    """A new instance, as if validated from the instance's input with the patch merged into it.

    Nested models are merged; all else is replaced. A field's validators transform each value once, and the model's
    validators run again.

    Args:
        instance: The model to start from. It is not changed.
        patch: A mapping of raw input, an instance of a `partial` class, or any other model, whose set fields are taken
            by name.
        context: Passed to validators as `info.context`.

    Raises:
        ValidationError: If the merged model is not valid.
    """
    if not isinstance(instance, BaseModel):
        raise TypeError(f'apply_patch() takes a pydantic model instance first, not {instance!r}')
    if not isinstance(patch, (BaseModel, Mapping)):
        raise TypeError(f'apply_patch() takes a model or a mapping as the patch, not {type(patch).__name__}')
    model = type(instance)
    validator = patch_validator(model)
    merge = Merge(model, instance, Changes.of(patch, model))
    try:
        with entered(value_scope, ValueScope(merge)):
            result: ModelT = validator.validate_python(merge.input, context=context)
        merge.account_for_keys(result)
    except ValidationError as error:
        setattr(error, _REFUSED, True)
        raise
    return result


def is_refused_patch(error: BaseException) -> bool:
    """Whether `apply_patch` raised the error, so that the patch is to blame and not the program."""
    return hasattr(error, _REFUSED)
