"""Switches the engine before any test imports pydantic."""

import tamis

tamis.install()
