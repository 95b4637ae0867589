"""An error holds its input, and JSON cannot hold every input: binary data, NaN, a lone surrogate, deep nesting."""

import json
import math
from collections.abc import Mapping
from typing import Any

from fastapi.encoders import jsonable_encoder

#: What `jsonable_encoder` and `JSONResponse` raise for such a value.
WRITING_ERRORS = (ValueError, TypeError, ArithmeticError, RecursionError)
# Far below the depth at which either of them runs out of frames.
_MAX_DEPTH = 64


def is_writable(value: Any) -> bool:
    try:
        json.dumps(jsonable_encoder(value), ensure_ascii=False, allow_nan=False).encode()
    except WRITING_ERRORS:
        return False
    return True


def writable(value: Any, depth: int = 0) -> Any:
    """A copy in which text describes each part that JSON cannot hold."""
    if isinstance(value, str):
        return value.encode(errors='backslashreplace').decode()
    if isinstance(value, bytes):
        return value.decode(errors='backslashreplace')
    if isinstance(value, float):
        return value if math.isfinite(value) else json.dumps(value)
    if depth == _MAX_DEPTH:
        return '...'
    if isinstance(value, Mapping):
        return {writable(key, depth + 1): writable(item, depth + 1) for key, item in value.items()}
    if isinstance(value, (list, tuple, set, frozenset)):
        return (tuple if isinstance(value, tuple) else list)(writable(item, depth + 1) for item in value)
    return value if is_writable(value) else f'<{type(value).__name__}>'
