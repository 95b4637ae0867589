"""Switches the engine before any test imports pydantic."""

import tamis

tamis.install()

# These compare tamis with the real pydantic-core, so they run apart: see `make test-differential`.
collect_ignore = ['differential']
