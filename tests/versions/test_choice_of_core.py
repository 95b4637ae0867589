"""Which core tamis answers as under each release of pydantic, and what the helpers say under the others."""

import os
import subprocess
import sys
from typing import get_args

import pytest

from tamis import _core, core_schema
from tamis._pydantic_version import InstalledPydantic


@pytest.mark.parametrize(
    ('pydantic', 'pinned', 'answers_as', 'unverified'),
    [
        ('2.12.0', '2.41.1', '2.41.5', False),
        ('2.12.5', '2.41.5', '2.41.5', False),
        ('2.12.6', '2.41.10', '2.41.5', True),
        ('2.13.0', '2.46.0', '2.46.5', False),
        ('2.13.6', '2.47.0', '2.46.5', True),
        ('2.14.0', '2.50.0', '2.50.0', False),
        ('2.14.1+local', '2.50.1', '2.50.1', False),
        ('2.14.2.post1', '2.50.2', '2.50.2', False),
        ('2.14.3', '2.50.3', '2.50.4', False),
        ('2.14.9', '2.51.0rc1', '2.50.5', True),
    ],
)
def test_a_supported_release(pydantic, pinned, answers_as, unverified):
    installed = InstalledPydantic(pydantic, pinned)
    assert (installed.core.version, installed.unverified, installed.core_version) == (answers_as, unverified, pinned)


@pytest.mark.parametrize('pydantic', ['1.10.22', '2.11.10', '2.13.0b1', '2.15.0', '3.0', None])
def test_an_unsupported_release(pydantic):
    installed = InstalledPydantic(pydantic, '2.50.5')
    assert (installed.supported, installed.unverified) == (False, False)


def test_the_literals_are_those_of_the_core(core):
    module = core.select()
    has_newer_types = core.series == '2.14'
    assert ('deque' in get_args(module.CoreSchemaType)) == has_newer_types
    assert ('named-tuple-field' in get_args(module.CoreSchemaFieldType)) == has_newer_types
    assert hasattr(module, 'deque_schema') == has_newer_types
    assert set(get_args(module.ErrorType)) == {error['type'] for error in _core.list_all_errors()}
    assert 'deque' in get_args(core_schema.CoreSchemaType)


def test_an_unknown_quirk_is_refused():
    with pytest.raises(ValueError, match="unknown quirk 'Typo'"):
        _core._set_quirks(['Typo'])


@pytest.mark.parametrize('version', ['2.11.10', '2.15.0'])
@pytest.mark.parametrize(
    ('program', 'error'),
    [
        ('import tamis.models', 'ImportError: tamis.models'),
        ('import tamis.rules; tamis.rules.rules()(int)', 'RuntimeError: tamis.rules'),
        ('import tamis; tamis.stream(b"1", int)', 'RuntimeError: tamis'),
    ],
)
def test_helpers_name_an_unsupported_pydantic(tmp_path, version, program, error):
    (tmp_path / 'pydantic').mkdir()
    (tmp_path / 'pydantic' / '__init__.py').write_text('class BaseModel: ...')
    (tmp_path / 'pydantic' / 'version.py').write_text(f'VERSION = {version!r}')
    variables = {**os.environ, 'PYTHONPATH': os.pathsep.join([str(tmp_path), *sys.path])}
    done = subprocess.run([sys.executable, '-c', program], env=variables, capture_output=True, text=True)
    assert f'{error} cannot be used: tamis supports pydantic 2.12 to 2.14, but pydantic {version} is' in done.stderr
