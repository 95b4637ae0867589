"""Builders for function validators. The `field_name` argument is deprecated: `info.field_name` is always set."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import Any

from ._hooks import (
    NoInfoValidatorFunction,
    NoInfoWrapValidatorFunction,
    WithInfoValidatorFunction,
    WithInfoWrapValidatorFunction,
)
from ._options import without_none
from ._types import (
    AfterValidatorFunctionSchema,
    BeforeValidatorFunctionSchema,
    CoreSchema,
    PlainValidatorFunctionSchema,
    SerSchema,
    WrapValidatorFunctionSchema,
)


def no_info_before_validator_function(
    function: NoInfoValidatorFunction,
    schema: CoreSchema,
    *,
    ref: str | None = None,
    json_schema_input_schema: CoreSchema | None = None,
    metadata: dict[str, Any] | None = None,
    serialization: SerSchema | None = None,
) -> BeforeValidatorFunctionSchema:
    """Call `function(input)`, then validate its result with `schema`."""
    return without_none(
        type='function-before',
        function={'type': 'no-info', 'function': function},
        schema=schema,
        ref=ref,
        json_schema_input_schema=json_schema_input_schema,
        metadata=metadata,
        serialization=serialization,
    )


def with_info_before_validator_function(
    function: WithInfoValidatorFunction,
    schema: CoreSchema,
    *,
    field_name: str | None = None,
    ref: str | None = None,
    json_schema_input_schema: CoreSchema | None = None,
    metadata: dict[str, Any] | None = None,
    serialization: SerSchema | None = None,
) -> BeforeValidatorFunctionSchema:
    """Call `function(input, info)`, then validate its result with `schema`."""
    return without_none(
        type='function-before',
        function=_with_info(function, field_name, 'with_info_before_validator_function'),
        schema=schema,
        ref=ref,
        json_schema_input_schema=json_schema_input_schema,
        metadata=metadata,
        serialization=serialization,
    )


def no_info_after_validator_function(
    function: NoInfoValidatorFunction,
    schema: CoreSchema,
    *,
    ref: str | None = None,
    json_schema_input_schema: CoreSchema | None = None,
    metadata: dict[str, Any] | None = None,
    serialization: SerSchema | None = None,
) -> AfterValidatorFunctionSchema:
    """Validate with `schema`, then return `function(value)`."""
    return without_none(
        type='function-after',
        function={'type': 'no-info', 'function': function},
        schema=schema,
        ref=ref,
        json_schema_input_schema=json_schema_input_schema,
        metadata=metadata,
        serialization=serialization,
    )


def with_info_after_validator_function(
    function: WithInfoValidatorFunction,
    schema: CoreSchema,
    *,
    field_name: str | None = None,
    ref: str | None = None,
    metadata: dict[str, Any] | None = None,
    serialization: SerSchema | None = None,
) -> AfterValidatorFunctionSchema:
    """Validate with `schema`, then return `function(value, info)`."""
    return without_none(
        type='function-after',
        function=_with_info(function, field_name, 'with_info_after_validator_function'),
        schema=schema,
        ref=ref,
        metadata=metadata,
        serialization=serialization,
    )


def no_info_wrap_validator_function(
    function: NoInfoWrapValidatorFunction,
    schema: CoreSchema,
    *,
    ref: str | None = None,
    json_schema_input_schema: CoreSchema | None = None,
    metadata: dict[str, Any] | None = None,
    serialization: SerSchema | None = None,
) -> WrapValidatorFunctionSchema:
    """Return `function(input, handler)`, where `handler(value)` validates with `schema`."""
    return without_none(
        type='function-wrap',
        function={'type': 'no-info', 'function': function},
        schema=schema,
        json_schema_input_schema=json_schema_input_schema,
        ref=ref,
        metadata=metadata,
        serialization=serialization,
    )


def with_info_wrap_validator_function(
    function: WithInfoWrapValidatorFunction,
    schema: CoreSchema,
    *,
    field_name: str | None = None,
    json_schema_input_schema: CoreSchema | None = None,
    ref: str | None = None,
    metadata: dict[str, Any] | None = None,
    serialization: SerSchema | None = None,
) -> WrapValidatorFunctionSchema:
    """Return `function(input, handler, info)`, where `handler(value)` validates with `schema`."""
    return without_none(
        type='function-wrap',
        function=_with_info(function, field_name, 'with_info_wrap_validator_function'),
        schema=schema,
        json_schema_input_schema=json_schema_input_schema,
        ref=ref,
        metadata=metadata,
        serialization=serialization,
    )


def no_info_plain_validator_function(
    function: NoInfoValidatorFunction,
    *,
    ref: str | None = None,
    json_schema_input_schema: CoreSchema | None = None,
    metadata: dict[str, Any] | None = None,
    serialization: SerSchema | None = None,
) -> PlainValidatorFunctionSchema:
    """Return `function(input)`, with no other validation."""
    return without_none(
        type='function-plain',
        function={'type': 'no-info', 'function': function},
        ref=ref,
        json_schema_input_schema=json_schema_input_schema,
        metadata=metadata,
        serialization=serialization,
    )


def with_info_plain_validator_function(
    function: WithInfoValidatorFunction,
    *,
    field_name: str | None = None,
    ref: str | None = None,
    json_schema_input_schema: CoreSchema | None = None,
    metadata: dict[str, Any] | None = None,
    serialization: SerSchema | None = None,
) -> PlainValidatorFunctionSchema:
    """Return `function(input, info)`, with no other validation."""
    return without_none(
        type='function-plain',
        function=_with_info(function, field_name, 'with_info_plain_validator_function'),
        ref=ref,
        json_schema_input_schema=json_schema_input_schema,
        metadata=metadata,
        serialization=serialization,
    )


def _with_info(function: Callable[..., Any], field_name: str | None, builder: str) -> Any:
    if field_name is not None:
        warnings.warn(
            f'The `field_name` argument on `{builder}` is deprecated, '
            'it will be passed to the function through `ValidationState` instead.',
            DeprecationWarning,
            stacklevel=3,
        )
    return without_none(type='with-info', function=function, field_name=field_name)
