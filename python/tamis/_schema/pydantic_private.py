"""Every private name of pydantic that tamis uses. tests/schema checks each on the installed release."""

from __future__ import annotations

from typing import Any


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
