"""The extension's errors as pydantic-core's, which is the only kind that it takes from a validator function."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import pydantic_core


def validation_error(errors: Iterable[Mapping[str, Any]]) -> pydantic_core.ValidationError:
    """From items of `errors()`. Raised in a validator function, they join those of the call."""
    lines: list[Any] = [{**each, 'type': _error_type(each)} for each in errors]
    return pydantic_core.ValidationError.from_exception_data('tamis', lines)


def _error_type(details: Mapping[str, Any]) -> Any:
    """Only the types that pydantic-core knows have a URL."""
    if 'url' in details:
        return details['type']
    return pydantic_core.PydanticCustomError(details['type'], details['msg'], details.get('ctx'))
