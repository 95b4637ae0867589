"""The examples in the README and under docs/ do what the pages say."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from tamis.cli import main

ROOT = Path(__file__).parents[2]
PAGES = {path.name: path.read_text('utf-8') for path in (ROOT / 'README.md', *sorted(ROOT.glob('docs/*.md')))}

PYTHON_BLOCK = re.compile(r'^```python\n(.*?)^```', re.DOTALL | re.MULTILINE)
CHECK_SESSION = re.compile(r'^\$ tamis (check .*?)\n(.*?)^```', re.DOTALL | re.MULTILINE)
# Starlette's test client prefers another HTTP client, and the last FastAPI for Python 3.10 imports a deprecated module.
WARNINGS = ['-W', 'error', '-W', 'ignore:Using `httpx`', '-W', 'ignore:The opentelemetry']


@pytest.mark.parametrize(
    ('page', 'start'),
    [
        *((page, '') for page, text in PAGES.items() if PYTHON_BLOCK.search(text)),
        # These work on either engine, and so make no switch themselves.
        *((page, 'import tamis; tamis.install()') for page in ('models.md', 'messages.md')),
    ],
)
def test_python_examples(page, start, tmp_path):
    """A page's blocks run in order, in a new process, so one that needs pydantic on tamis must make the switch."""
    program = '\n'.join([start, *PYTHON_BLOCK.findall(PAGES[page])])
    # An example's assertions are often in an `except` clause, which must not be passed over.
    program = re.sub(r'^except ', "    raise SystemError('nothing was raised')\nexcept ", program, flags=re.MULTILINE)
    (tmp_path / 'examples.py').write_text(program, 'utf-8')
    done = subprocess.run([sys.executable, *WARNINGS, 'examples.py'], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, '')


def test_the_output_of_tamis_check(monkeypatch, capsys):
    monkeypatch.chdir(ROOT / 'examples/check')
    monkeypatch.setattr(sys, 'path', sys.path.copy())
    monkeypatch.delenv('FORCE_COLOR', raising=False)
    command, output = CHECK_SESSION.search(PAGES['check.md']).groups()
    assert (main(command.split()), capsys.readouterr().out) == (1, output)
