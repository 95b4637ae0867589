"""`tamis.install()` and `tamis enable`, each case in a virtual environment and a process of its own."""

import importlib.machinery
import os
import py_compile
import re
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import pytest

import tamis

PYDANTIC = ('pydantic', 'annotated_types', 'typing_inspection')
ENGINE = """
import pydantic, pydantic_core
class Point(pydantic.BaseModel):
    x: int
assert Point.model_validate_json('{"x": "1"}').model_dump_json() == '{"x":1}'
print(getattr(pydantic_core, '__engine__', 'pydantic-core'))
"""
INSTALL = 'import tamis; tamis.install()\n'


def link_or_copy(source, destination):
    """Windows lets few users make links."""
    if os.name != 'nt':
        destination.symlink_to(source)
    else:
        (shutil.copytree if source.is_dir() else shutil.copy)(source, destination)


class Environment:
    """Holds links to the packages that the tests themselves run with, so nothing is downloaded."""

    def __init__(self, folder):
        venv.create(folder, symlinks=os.name != 'nt')
        self.python = folder / ('Scripts/python.exe' if os.name == 'nt' else 'bin/python')
        (self.site_packages,) = folder.glob('Lib/site-packages' if os.name == 'nt' else 'lib/*/site-packages')
        self.add('tamis', 'typing_extensions')

    @staticmethod
    def source(name):
        spec = importlib.machinery.PathFinder.find_spec(name)
        if spec is None:
            pytest.skip(f'{name} is not installed')
        return Path(spec.origin).parent if spec.submodule_search_locations else Path(spec.origin)

    def add(self, *names):
        for source in map(self.source, names):
            link_or_copy(source, self.site_packages / source.name)

    def remove(self, name):
        path = self.site_packages / name
        path.unlink() if path.is_symlink() else shutil.rmtree(path)

    def relabel_pydantic(self, **constants):
        self.remove('pydantic')
        source, folder = self.source('pydantic'), self.site_packages / 'pydantic'
        folder.mkdir()
        for entry in source.iterdir():
            if entry.name not in ('version.py', '__pycache__'):
                link_or_copy(entry, folder / entry.name)
        text = (source / 'version.py').read_text('utf-8')
        for name, value in constants.items():
            text, count = re.subn(rf'^{name} = .*', f'{name} = {value!r}', text, flags=re.MULTILINE)
            assert count == 1
        (folder / 'version.py').write_text(text, 'utf-8')

    def run(self, *arguments):
        variables = {name: value for name, value in os.environ.items() if not name.startswith('PYTHON')}
        command = [self.python, *arguments]
        return subprocess.run(command, capture_output=True, text=True, env=variables, cwd=self.python.parent)

    def output(self, *arguments):
        done = self.run(*arguments)
        assert (done.returncode, done.stderr) == (0, '')
        return done.stdout.strip()

    def tamis(self, command):
        return self.output('-m', 'tamis', command)


@pytest.fixture
def bare(tmp_path):
    return Environment(tmp_path)


@pytest.fixture
def full(bare):
    bare.add(*PYDANTIC, 'pydantic_core')
    return bare


def test_importing_tamis_does_not_switch(full):
    assert full.output('-c', 'import tamis; from tamis import *' + ENGINE) == 'pydantic-core'


def test_install_switches_all_three_modules(full):
    program = """
import pydantic_core.core_schema, pydantic_core._pydantic_core as extension
from pydantic_core._pydantic_core import _schema_gather, build_profile
assert pydantic_core.core_schema is tamis.core_schema
assert pydantic_core.SchemaValidator is extension.SchemaValidator is tamis.SchemaValidator
assert pydantic_core.__version__ == extension.__version__ == '2.50.5'
"""
    assert full.output('-c', INSTALL + program + ENGINE) == 'tamis'


def test_install_twice(full):
    program = 'import pydantic_core as first; tamis.install(); import pydantic_core; assert first is pydantic_core'
    assert full.output('-c', INSTALL + program + ENGINE) == 'tamis'


def test_install_without_pydantic_core(full):
    full.remove('pydantic_core')
    assert full.output('-c', INSTALL + ENGINE) == 'tamis'


def test_install_without_pydantic(bare):
    program = 'from pydantic_core import *; print(SchemaValidator({"type": "int"}).validate_python("12") + 1)'
    assert bare.output('-c', INSTALL + program) == '13'


def test_engine_alone(bare):
    program = """
import sys
from tamis import *
schema = core_schema.list_schema(core_schema.int_schema())
print(SchemaSerializer(schema).to_json(SchemaValidator(schema).validate_json('["1"]')), 'pydantic_core' in sys.modules)
"""
    assert bare.output('-c', program) == "b'[1]' False"


def test_install_too_late(full):
    done = full.run('-c', 'from pydantic import BaseModel\n' + INSTALL)
    assert 'RuntimeError: tamis.install() came too late' in done.stderr
    assert 'python -m tamis enable' in done.stderr


@pytest.mark.parametrize('version', ['2.11.10', '2.15.0', '2.140.0', '2.14.0b1', '1.10.22', '3.0'])
def test_unsupported_pydantic_is_refused(full, version):
    full.relabel_pydantic(VERSION=version)
    advice = f"but pydantic {version} is installed. Run `pip install 'pydantic==2.14.*'`"
    for arguments in (('-c', INSTALL), ('-m', 'tamis', 'enable')):
        done = full.run(*arguments)
        assert done.returncode == 1
        assert advice in done.stderr
    assert not list(full.site_packages.glob('*.pth'))


def test_another_patch_release_gets_the_version_that_it_pins(full):
    full.relabel_pydantic(VERSION='2.14.9', _COMPATIBLE_PYDANTIC_CORE_VERSION='2.50.11')
    assert full.output('-c', INSTALL + ENGINE + 'print(pydantic_core.__version__)') == 'tamis\n2.50.11'


def test_enable_and_disable(full):
    assert full.tamis('status').startswith('engine: pydantic-core\nreason: not enabled')
    for _ in range(2):
        assert full.tamis('enable').startswith('Enabled')
    assert full.tamis('status').startswith(f'engine: tamis {tamis.__version__}\nreason: enabled by ')
    assert full.output('-c', ENGINE) == 'tamis'
    assert full.output('-c', ENGINE + INSTALL) == 'tamis'

    assert full.tamis('disable').startswith('Disabled')
    assert full.output('-c', ENGINE) == 'pydantic-core'
    assert full.tamis('disable').startswith('Nothing to do')
    assert not list(full.site_packages.glob('tamis_engine*'))


def test_enable_reaches_child_processes(full):
    full.tamis('enable')
    program = f'import subprocess, sys; subprocess.run([sys.executable, "-I", "-c", {ENGINE!r}], check=True)'
    assert full.output('-c', program) == 'tamis'


@pytest.mark.parametrize('module', ['pydantic_core.core_schema', 'pydantic_core._pydantic_core'])
def test_enabled_submodule_imported_first(full, module):
    full.tamis('enable')
    full.remove('pydantic_core')
    assert full.output('-c', f'import {module}' + ENGINE) == 'tamis'


def test_enabled_python_loads_nothing_until_asked(full):
    program = 'import sys; print(sorted(sys.modules))'
    # Any .pth file makes Python load its codec.
    (full.site_packages / 'other.pth').write_text('# Empty.\n')
    before = full.output('-c', program)
    full.tamis('enable')
    assert full.output('-c', program) == before


def test_a_pydantic_without_sources_or_metadata(full):
    full.relabel_pydantic(VERSION=full.output('-c', 'import pydantic; print(pydantic.VERSION)'))
    source = full.site_packages / 'pydantic' / 'version.py'
    py_compile.compile(source, source.with_suffix('.pyc'))
    source.unlink()
    assert full.output('-c', 'import tamis; tamis.install()' + ENGINE) == 'tamis'


@pytest.mark.skipif(sys.version_info < (3, 15), reason='earlier Pythons have no lazy imports')
@pytest.mark.parametrize('is_enabled', [False, True])
def test_with_every_import_lazy(full, is_enabled):
    program = """
import pydantic
class Model(pydantic.BaseModel):
    number: int | list[int]
assert Model(number='1').model_dump_json() == '{"number":1}' and Model.model_json_schema()
"""
    if is_enabled:
        full.tamis('enable')
    switch = '' if is_enabled else 'import tamis; tamis.install()'
    assert full.output('-X', 'lazy_imports=all', '-c', switch + program + ENGINE) == 'tamis'


def test_helpers_that_need_no_extension_do_not_load_it_while_tamis_is_off(full, monkeypatch):
    full.tamis('enable')
    monkeypatch.setenv('TAMIS_ENGINE', 'pydantic-core')
    program = """
import sys, pydantic, tamis
tamis.install()
class Model(pydantic.BaseModel):
    number: int
try:
    tamis.models.apply_patch(Model(number=1), tamis.models.partial(Model)(number=2))
    Model()
except pydantic.ValidationError as error:
    print(tamis.messages.translate(tamis.explain(error, Model), 'fr')[0]['msg'], 'tamis._core' in sys.modules)
"""
    assert full.output('-c', program) == 'Champ obligatoire False'


def test_enabled_then_pydantic_upgraded(full):
    full.tamis('enable')
    full.relabel_pydantic(VERSION='2.15.0')
    done = full.run('-W', 'always', '-c', ENGINE)
    assert (done.returncode, done.stdout) == (0, 'pydantic-core\n')
    assert done.stderr.count('RuntimeWarning: tamis supports pydantic 2.12 to 2.14, but pydantic 2.15.0 is') == 1
    assert full.tamis('status').startswith('engine: pydantic-core\nreason: tamis supports pydantic 2.12 to 2.14')


def test_enabled_then_tamis_uninstalled(full):
    full.tamis('enable')
    full.remove('tamis')
    assert full.output('-c', ENGINE) == 'pydantic-core'


def test_status_without_an_engine(bare):
    assert bare.tamis('status').startswith('engine: none\nreason: pydantic is not installed')
    bare.add(*PYDANTIC)
    assert bare.tamis('status').startswith('engine: none (pydantic-core is not installed)')


def test_models_pickle_across_engines(full, tmp_path):
    program = """
import datetime, pickle, sys, pydantic
class Visit(pydantic.BaseModel):
    at: datetime.datetime
    page: pydantic.HttpUrl
    count: int = 1
    note: str | pydantic.MISSING = pydantic.MISSING
visit = Visit.model_validate_json('{"at": "2025-01-02T03:04:05+02:00", "page": "https://example.com"}')
with open(sys.argv[1], sys.argv[2]) as file:
    if file.writable():
        pickle.dump(visit, file)
    else:
        loaded = pickle.load(file)
        print(loaded == visit, sorted(loaded.model_fields_set), loaded.model_dump_json())
"""
    expected = """True ['at', 'page'] {"at":"2025-01-02T03:04:05+02:00","page":"https://example.com/","count":1}"""
    for writer, reader in ((INSTALL, ''), ('', INSTALL)):
        full.output('-c', writer + program, tmp_path / 'visit', 'wb')
        assert full.output('-c', reader + program, tmp_path / 'visit', 'rb') == expected
