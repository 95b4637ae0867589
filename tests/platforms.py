"""What differs between platforms, and marks for tests that cannot run everywhere."""

import os

import pytest

# Of references in a Python value, as in pydantic-core.
MAX_DEPTH = 99 if os.name == 'nt' else 255

on_posix = pytest.mark.skipif(os.name != 'posix', reason='needs fork, signals, terminals or file modes as in POSIX')
