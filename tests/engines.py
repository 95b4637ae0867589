"""Runs Python in a new process on either engine, for tests that compare whole programs."""

import importlib.machinery
import os
import subprocess
import sys

import pytest

from tamis._switch import is_active

only_on_tamis = pytest.mark.skipif(not is_active(), reason='docs/switching.md lists how this differs on pydantic-core')

_PRELUDES = {
    'tamis': 'import tamis; tamis.install()',
    'pydantic-core': "import pydantic_core; assert not hasattr(pydantic_core, '__engine__'), 'run `tamis disable`'",
}


def report_missing_reference():
    """Skips the test, but fails it in CI, where a skip would hide that nothing was compared."""
    if os.environ.get('CI'):
        pytest.fail('pydantic-core is not installed, and CI must compare with it', pytrace=False)
    pytest.skip('pydantic-core is not installed', allow_module_level=True)


def run_on(engine, program, *arguments, **options):
    """What the program prints."""
    if engine == 'pydantic-core' and importlib.machinery.PathFinder.find_spec('pydantic_core') is None:
        report_missing_reference()
    command = [sys.executable, '-c', f'{_PRELUDES[engine]}\n{program}', *arguments]
    # On Windows a pipe otherwise gets the system's code page.
    options['env'] = {**(options.get('env') or os.environ), 'PYTHONIOENCODING': 'utf-8'}
    done = subprocess.run(command, capture_output=True, encoding='utf-8', **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
