"""The examples, and those in the docs, pass mypy and pyright as a user would run them: without our settings."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from platforms import not_under_qemu, not_under_wine

ROOT = Path(__file__).parents[2]
PYTHON_BLOCK = re.compile(r'^```python\n(.*?)^```', re.DOTALL | re.MULTILINE)


@pytest.fixture(scope='module')
def programs(tmp_path_factory):
    """A folder with the examples, and each page's blocks as one program whose lines are numbered as the page's."""
    folder = tmp_path_factory.mktemp('programs')
    for example in ROOT.glob('examples/**/*.py'):
        shutil.copy(example, folder)
    for page in ROOT / 'README.md', *ROOT.glob('docs/*.md'):
        parts = PYTHON_BLOCK.split(page.read_text('utf-8'))
        # The parts are prose and code in turn. The line that opens a block belongs to neither.
        program = ''.join(part if index % 2 else '\n' * (part.count('\n') + 1) for index, part in enumerate(parts))
        if len(parts) > 1:
            (folder / f'{page.stem}_page.py').write_text(program, 'utf-8')
    assert {'bookings_app.py', 'files_page.py'} <= {path.name for path in folder.iterdir()}
    return folder


PYRIGHT = pytest.param(
    ['pyright', '--pythonpath', sys.executable],
    marks=[not_under_wine('a way of reserving memory that Node.js needs'), not_under_qemu('a way to start Node.js')],
)


@pytest.mark.parametrize('command', [['mypy', '--config-file='], PYRIGHT])
def test_examples_have_no_type_errors(programs, command):
    # Otherwise pyright's launcher asks the package index whether it has a newer version.
    environment = {**os.environ, 'PYRIGHT_PYTHON_IGNORE_WARNINGS': '1'}
    arguments = [sys.executable, '-m', *command, '.']
    done = subprocess.run(arguments, cwd=programs, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
