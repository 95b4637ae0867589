"""Switches the engine before any test imports pydantic."""

import os
import signal
from importlib.machinery import PathFinder

import tamis

tamis.install()

# Many tests take their expected results from pydantic-core, and are skipped without it.
assert PathFinder.find_spec('pydantic_core') or not os.environ.get('CI'), 'CI needs pydantic-core installed'

# A shell starts a background job with SIGINT ignored, and children inherit that. Some tests send it and wait.
signal.signal(signal.SIGINT, signal.default_int_handler)

# These compare tamis with the real pydantic-core, so they run apart: see `make test-differential`.
collect_ignore = ['differential']
