"""How a builder's arguments become a schema."""

from typing import Any, TypeVar

# Taken from the return type of the builder that calls.
_Schema = TypeVar('_Schema')


def without_none(**options: Any) -> _Schema:  # type: ignore[type-var]
    """An option that is None stays out of the schema, so that the configuration or the engine's default applies."""
    return {key: value for key, value in options.items() if value is not None}  # type: ignore[return-value]
