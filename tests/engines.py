"""Runs Python in a new process on either engine, for tests that compare whole programs."""

import importlib.machinery
import subprocess
import sys

import pytest

from tamis._switch import is_active

only_on_tamis = pytest.mark.skipif(not is_active(), reason='docs/switching.md lists how this differs on pydantic-core')

_PRELUDES = {
    'tamis': 'import tamis; tamis.install()',
    'pydantic-core': "import pydantic_core; assert not hasattr(pydantic_core, '__engine__'), 'run `tamis disable`'",
}


def run_on(engine, program, *arguments, **options):
    """What the program prints. Skips the test if the engine is not installed."""
    if engine == 'pydantic-core' and importlib.machinery.PathFinder.find_spec('pydantic_core') is None:
        pytest.skip('pydantic-core is not installed')
    command = [sys.executable, '-c', f'{_PRELUDES[engine]}\n{program}', *arguments]
    done = subprocess.run(command, capture_output=True, encoding='utf-8', **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
