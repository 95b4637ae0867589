"""What differs between platforms, and marks for tests that cannot run everywhere."""

import os
import sys

import pytest


def _is_wine():
    if os.name != 'nt':
        return False
    import ctypes

    return hasattr(ctypes.WinDLL('ntdll'), 'wine_get_version')


def not_under_wine(lack):
    """The test does run on Windows itself."""
    return pytest.mark.skipif(_is_wine(), reason=f'Wine lacks {lack}')


def not_under_qemu(lack):
    """The test does run on ARM itself. The name is that of the wrapper which scripts/platforms/arm.sh writes."""
    return pytest.mark.skipif(sys.executable.endswith('python-qemu'), reason=f'qemu-user lacks {lack}')


# Of references in a Python value, as in pydantic-core.
MAX_DEPTH = 99 if os.name == 'nt' else 255

on_posix = pytest.mark.skipif(os.name != 'posix', reason='needs fork, signals, terminals or file modes as in POSIX')
on_each_loop = pytest.mark.parametrize(
    'backend', ['asyncio', pytest.param('trio', marks=not_under_wine('a socket call that trio starts with'))]
)
