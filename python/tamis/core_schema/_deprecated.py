"""Older names of the function-validator builders and their types."""

from __future__ import annotations

import warnings
from typing import Any

from typing_extensions import deprecated

from ._functions import (
    with_info_after_validator_function,
    with_info_before_validator_function,
    with_info_plain_validator_function,
    with_info_wrap_validator_function,
)
from ._hooks import (
    ValidationInfo,
    WithInfoValidatorFunction,
    WithInfoWrapValidatorFunction,
)
from ._types import (
    AfterValidatorFunctionSchema,
    BeforeValidatorFunctionSchema,
    CoreSchema,
    PlainValidatorFunctionSchema,
    WrapValidatorFunctionSchema,
)


@deprecated('`field_before_validator_function` is deprecated, use `with_info_before_validator_function` instead.')
def field_before_validator_function(
    function: WithInfoValidatorFunction, field_name: str, schema: CoreSchema, **kwargs: Any
) -> BeforeValidatorFunctionSchema:
    """Use `with_info_before_validator_function`."""
    return with_info_before_validator_function(function, schema, field_name=field_name, **kwargs)


@deprecated('`general_before_validator_function` is deprecated, use `with_info_before_validator_function` instead.')
def general_before_validator_function(*args: Any, **kwargs: Any) -> BeforeValidatorFunctionSchema:
    """Use `with_info_before_validator_function`."""
    return with_info_before_validator_function(*args, **kwargs)


@deprecated('`field_after_validator_function` is deprecated, use `with_info_after_validator_function` instead.')
def field_after_validator_function(
    function: WithInfoValidatorFunction, field_name: str, schema: CoreSchema, **kwargs: Any
) -> AfterValidatorFunctionSchema:
    """Use `with_info_after_validator_function`."""
    return with_info_after_validator_function(function, schema, field_name=field_name, **kwargs)


@deprecated('`general_after_validator_function` is deprecated, use `with_info_after_validator_function` instead.')
def general_after_validator_function(*args: Any, **kwargs: Any) -> AfterValidatorFunctionSchema:
    """Use `with_info_after_validator_function`."""
    return with_info_after_validator_function(*args, **kwargs)


@deprecated('`field_wrap_validator_function` is deprecated, use `with_info_wrap_validator_function` instead.')
def field_wrap_validator_function(
    function: WithInfoWrapValidatorFunction, field_name: str, schema: CoreSchema, **kwargs: Any
) -> WrapValidatorFunctionSchema:
    """Use `with_info_wrap_validator_function`."""
    return with_info_wrap_validator_function(function, schema, field_name=field_name, **kwargs)


@deprecated('`general_wrap_validator_function` is deprecated, use `with_info_wrap_validator_function` instead.')
def general_wrap_validator_function(*args: Any, **kwargs: Any) -> WrapValidatorFunctionSchema:
    """Use `with_info_wrap_validator_function`."""
    return with_info_wrap_validator_function(*args, **kwargs)


@deprecated('`field_plain_validator_function` is deprecated, use `with_info_plain_validator_function` instead.')
def field_plain_validator_function(
    function: WithInfoValidatorFunction, field_name: str, **kwargs: Any
) -> PlainValidatorFunctionSchema:
    """Use `with_info_plain_validator_function`."""
    return with_info_plain_validator_function(function, field_name=field_name, **kwargs)


@deprecated('`general_plain_validator_function` is deprecated, use `with_info_plain_validator_function` instead.')
def general_plain_validator_function(*args: Any, **kwargs: Any) -> PlainValidatorFunctionSchema:
    """Use `with_info_plain_validator_function`."""
    return with_info_plain_validator_function(*args, **kwargs)


RENAMED_TYPES: dict[str, Any] = {
    'FieldValidationInfo': ValidationInfo,
    'FieldValidatorFunction': WithInfoValidatorFunction,
    'GeneralValidatorFunction': WithInfoValidatorFunction,
    'FieldWrapValidatorFunction': WithInfoWrapValidatorFunction,
}


def renamed_type(name: str) -> Any:
    renamed = RENAMED_TYPES[name]
    warnings.warn(f'`{name}` is deprecated, use `{renamed.__name__}` instead.', DeprecationWarning, stacklevel=1)
    return renamed
