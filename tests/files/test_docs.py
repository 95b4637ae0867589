"""The examples of docs/files.md run, and the command's output in the docs is what it prints."""

import re
import sys
from pathlib import Path

import pytest

from tamis.cli import main

ROOT = Path(__file__).resolve().parents[2]


def test_python_examples(tmp_path, monkeypatch):
    pytest.importorskip('dask')
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r'^```python\n(.*?)^```', (ROOT / 'docs/files.md').read_text('utf-8'), re.S | re.M)
    assert len(examples) > 5
    exec('\n'.join(examples), {'__name__': 'example'})


@pytest.mark.parametrize('page', ['README.md', 'docs/files.md'])
def test_command_output(page, monkeypatch, capsys):
    monkeypatch.chdir(ROOT / 'examples/check')
    monkeypatch.setattr(sys, 'path', sys.path.copy())
    monkeypatch.delenv('FORCE_COLOR', raising=False)
    command, output = re.search(
        r'^\$ tamis (check .*?)\n(.*?)^```', (ROOT / page).read_text('utf-8'), re.S | re.M
    ).groups()
    assert (main(command.split()), capsys.readouterr().out) == (1, output)
