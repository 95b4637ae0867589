"""How a builder's arguments become a schema."""

from typing import Any


def without_none(**options: Any) -> Any:
    """An option that is None stays out of the schema, so that the configuration or the engine's default applies."""
    return {key: value for key, value in options.items() if value is not None}
