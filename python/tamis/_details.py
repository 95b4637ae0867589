"""The shapes of the dicts that errors and URLs take and return.

pydantic puts a typed dict's docstring into JSON Schemas, so one has a docstring only if pydantic-core's has one.
"""

from __future__ import annotations

from typing import Any

from typing_extensions import NotRequired, TypedDict

from ._core import PydanticCustomError
from .core_schema import ErrorType
from .core_schema._deferred import completes_declared


# One entry of `ValidationError.errors()`.
@completes_declared
class ErrorDetails(TypedDict):
    type: str
    loc: tuple[int | str, ...]
    msg: str
    input: Any
    ctx: NotRequired[dict[str, Any]]
    url: NotRequired[str]


# One error for `ValidationError.from_exception_data()`.
@completes_declared
class InitErrorDetails(TypedDict):
    type: str | PydanticCustomError
    loc: NotRequired[tuple[int | str, ...]]
    input: Any
    ctx: NotRequired[dict[str, Any]]


@completes_declared
class ErrorTypeInfo(TypedDict):
    """One entry of `list_all_errors()`. The JSON wording is present only where it differs."""

    type: ErrorType
    message_template_python: str
    example_message_python: str
    message_template_json: NotRequired[str]
    example_message_json: NotRequired[str]
    example_context: dict[str, Any] | None


@completes_declared
class MultiHostHost(TypedDict):
    """One entry of `MultiHostUrl.hosts()`."""

    username: str | None
    password: str | None
    host: str | None
    port: int | None
