"""Every private name of pydantic that tamis uses. tests/schema checks each on the installed release."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Iterable, Iterator
from typing import Any

_hiding = threading.RLock()


def unwrap_plugins(validator: Any) -> Any:
    """The engine's own validator: pydantic wraps it when a plugin is installed. Anything else is returned as it is."""
    is_wrapped = hasattr(type(validator), '__pydantic_schema_validator__')
    return validator.__pydantic_schema_validator__ if is_wrapped else validator


def finish_model(model: Any) -> None:
    """Builds a deferred model, without looking for its names among the locals of tamis's own frames."""
    if not model.__pydantic_complete__:
        model.model_rebuild(_parent_namespace_depth=0)


def finish_adapter(adapter: Any) -> None:
    """The same for a `TypeAdapter`."""
    if not adapter.pydantic_complete:
        adapter.rebuild(_parent_namespace_depth=0)


@contextlib.contextmanager
def appearing_unfinished(classes: Iterable[type]) -> Iterator[None]:
    """Meanwhile an engine builds these classes from their schemas, and does not reuse their own validators.

    Another thread that sees one of them so only builds what it could have reused.
    """
    with _hiding:
        finished = [cls for cls in classes if vars(cls).get('__pydantic_complete__')]
        try:
            for cls in finished:
                type.__setattr__(cls, '__pydantic_complete__', False)
            yield
        finally:
            for cls in finished:
                type.__setattr__(cls, '__pydantic_complete__', True)
