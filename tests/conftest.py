"""Switches the engine before any test imports pydantic."""

import signal

import tamis

tamis.install()

# A shell starts a background job with SIGINT ignored, and children inherit that. Some tests send it and wait.
signal.signal(signal.SIGINT, signal.default_int_handler)

# These compare tamis with the real pydantic-core, so they run apart: see `make test-differential`.
collect_ignore = ['differential']
