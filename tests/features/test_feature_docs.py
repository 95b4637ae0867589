"""The examples of each feature's page run, in order, as one script."""

import re
import sys
from pathlib import Path
from types import ModuleType

import pytest

DOCS = Path(__file__).resolve().parents[2] / 'docs'


@pytest.mark.parametrize('page', ['models', 'rules', 'dates', 'messages'])
def test_examples(page, monkeypatch):
    examples = re.findall(r'^```python\n(.*?)^```', (DOCS / f'{page}.md').read_text('utf-8'), re.S | re.M)
    assert len(examples) > 2
    module = ModuleType('example')
    monkeypatch.setitem(sys.modules, module.__name__, module)
    exec(compile('\n'.join(examples), f'{page}.md', 'exec'), vars(module))
