"""`tamis run`, `TAMIS_ENGINE`, `tamis status` and the fallback, each case in a virtual environment of its own."""

import ast
import os
import shutil
import signal
import subprocess
import sys

import pytest
from platforms import on_posix
from test_switching import ENGINE, INSTALL, PYDANTIC, Environment

import tamis

RUN = ('-m', 'tamis', 'run', '--')
HAS_EXTENSION = 'import sys; print("tamis._core" in sys.modules)'
# What `tamis enable` of release 0.1.0 wrote.
RELEASED_FILE = (
    '# Runs pydantic on tamis. Remove with `python -m tamis disable`, or delete this file.\n'
    r"""import sys; exec("class EngineFinder:\n    @staticmethod\n    def find_spec(name, path=None, target=None):\n"""
    r"""        if name != 'pydantic_core':\n            return None\n        try:\n"""
    r"""            from tamis._switch import find_engine\n        except ModuleNotFoundError as error:\n"""
    r"""            if error.name not in ('tamis', 'tamis._switch'):\n                raise\n"""
    r"""            return None\n        return find_engine()\nsys.meta_path.insert(0, EngineFinder)\n", """
    "{'sys': sys, '__name__': 'tamis_engine'})\n"
)


@pytest.fixture
def full(tmp_path, monkeypatch):
    monkeypatch.delenv('TAMIS_ENGINE', raising=False)
    environment = Environment(tmp_path / 'environment')
    environment.add(*PYDANTIC, 'pydantic_core')
    return environment


def damage_extension(environment):
    environment.remove('tamis')
    copy = environment.site_packages / 'tamis'
    shutil.copytree(environment.source('tamis'), copy, ignore=shutil.ignore_patterns('_core.*'))
    (copy / os.path.basename(tamis._core.__file__)).write_text('Not a library.')


def test_run_reaches_the_command_and_its_children_and_leaves_nothing(full):
    assert full.output('-c', ENGINE) == 'pydantic-core'
    before = sorted(full.site_packages.iterdir())
    program = f'{ENGINE}import subprocess, sys; sys.stdout.flush(); subprocess.run([sys.executable, "-c", {ENGINE!r}])'
    assert full.output(*RUN, full.python, '-c', program) == 'tamis\ntamis'
    assert full.output('-c', ENGINE) == 'pydantic-core'
    assert sorted(full.site_packages.iterdir()) == before


def test_run_passes_arguments_and_exit_status(full):
    done = full.run(*RUN, full.python, '-c', 'import sys; print(sys.argv[1:]); sys.exit(7)', '--', '-h', '--version')
    assert (done.returncode, done.stdout) == (7, "['--', '-h', '--version']\n")


def test_run_with_a_wrong_command(full):
    done = full.run(*RUN, 'no-such-command')
    assert (done.returncode, done.stderr.split(':')[:2]) == (127, ['tamis', ' cannot run no-such-command'])
    done = full.run(*RUN)
    assert done.returncode == 2
    assert 'name a command' in done.stderr


@on_posix
def test_run_passes_signals(full):
    program = 'import time; print("ready", flush=True); time.sleep(60)'
    with subprocess.Popen([full.python, *RUN, full.python, '-c', program], stdout=subprocess.PIPE) as process:
        assert process.stdout.readline() == b'ready\n'
        process.terminate()
        assert process.wait(30) == -signal.SIGTERM
    assert full.run(*RUN, '/bin/sh', '-c', 'kill -PIPE $$').returncode == -signal.SIGPIPE


def test_run_keeps_the_users_sitecustomize_and_path(full):
    (full.site_packages / 'sitecustomize.py').write_text(ENGINE + 'NAME = "theirs"')
    program = 'import sitecustomize, sys; print(sitecustomize.NAME, sys.path)'
    plain = full.output('-c', program)
    assert plain.startswith('pydantic-core\ntheirs')
    # The Python of `tamis run` prints too, and on Windows it outlives the command.
    assert full.output('-u', *RUN, full.python, '-c', program).endswith(plain.replace('pydantic-core', 'tamis', 1))


def test_run_warns_about_a_python_without_tamis(full, tmp_path):
    other = Environment(tmp_path / 'other')
    other.add(*PYDANTIC, 'pydantic_core')
    other.remove('tamis')
    done = full.run(*RUN, other.python, '-W', 'always', '-c', ENGINE)
    assert done.stdout == 'pydantic-core\n'
    assert done.stderr.count('RuntimeWarning: tamis is not installed for') == 1


def test_the_variable_overrides_every_switch(full, monkeypatch):
    monkeypatch.setenv('TAMIS_ENGINE', 'pydantic-core')
    expected = 'pydantic-core\nFalse'
    assert full.output('-c', INSTALL + ENGINE + HAS_EXTENSION) == expected
    assert full.output(*RUN, full.python, '-c', ENGINE + HAS_EXTENSION) == expected
    assert 'TAMIS_ENGINE=pydantic-core is set' in full.tamis('enable')
    assert full.output('-c', ENGINE + INSTALL + HAS_EXTENSION) == expected
    assert full.tamis('status').startswith('engine: pydantic-core\nreason: TAMIS_ENGINE=pydantic-core')
    for value in ('tamis', ''):
        monkeypatch.setenv('TAMIS_ENGINE', value)
        assert full.output('-c', ENGINE + HAS_EXTENSION) == 'tamis\nTrue'


def test_a_bad_value_names_the_choices(full, monkeypatch):
    full.tamis('enable')
    monkeypatch.setenv('TAMIS_ENGINE', 'off')
    for arguments in (
        ('-c', INSTALL),
        ('-c', ENGINE),
        (*RUN, 'x'),
        ('-m', 'tamis', 'status'),
        ('-m', 'tamis', 'enable'),
    ):
        done = full.run(*arguments)
        assert done.returncode != 0
        assert "TAMIS_ENGINE must be 'tamis' or 'pydantic-core', not 'off'" in done.stderr
    assert full.tamis('disable').startswith('Disabled')


def test_status_require(full):
    require = ('-m', 'tamis', 'status', '--require')
    assert full.run(*require).returncode == 1
    assert 'enabled by `tamis run`' in full.output(*RUN, full.python, *require)
    (full.site_packages / 'sitecustomize.py').write_text(INSTALL + 'print("noise", end="")')
    assert 'start-up code that calls tamis.install()' in full.output(*require)


def test_a_switch_in_an_underlying_environment(full, tmp_path):
    full.tamis('enable')
    overlay = Environment(tmp_path / 'overlay')
    (overlay.site_packages / 'overlay.pth').write_text(f'import site; site.addsitedir({str(full.site_packages)!r})\n')
    assert f'enabled by {full.site_packages}' in overlay.output('-m', 'tamis', 'status', '--require')
    done = overlay.run('-m', 'tamis', 'disable')
    assert (done.returncode, done.stdout) == (1, '')
    assert f'still enabled by {full.site_packages}' in done.stderr


def test_version_info_names_tamis(full):
    info = full.output('-c', INSTALL + 'import pydantic.version; print(pydantic.version.version_info())')
    assert f'pydantic-core build: tamis {tamis.__version__} profile=' in info


def test_an_extension_that_cannot_load(full):
    full.tamis('enable')
    damage_extension(full)
    done = full.run('-W', 'always', '-c', ENGINE)
    assert (done.returncode, done.stdout) == (0, 'pydantic-core\n')
    assert done.stderr.count('RuntimeWarning: tamis cannot be loaded (ImportError') == 1
    done = full.run('-m', 'tamis', 'status', '--require')
    assert done.returncode == 1
    assert done.stdout.startswith('engine: pydantic-core\nreason: tamis cannot be loaded')
    assert full.tamis('disable').startswith('Disabled')
    assert full.output('-c', ENGINE) == 'pydantic-core'
    assert 'tamis cannot be loaded' in full.run('-m', 'tamis', 'enable').stderr


def test_the_file_of_the_first_release(full):
    (full.site_packages / 'tamis_engine.pth').write_text(RELEASED_FILE)
    assert full.output('-c', ENGINE) == 'tamis'
    assert 'tamis_engine.pth' in full.output('-m', 'tamis', 'status', '--require')
    assert full.tamis('disable').startswith('Disabled')
    assert full.output('-c', ENGINE) == 'pydantic-core'


def write_files_of_second_release(environment):
    """What it wrote on Python 3.15: the same finder, in a module."""
    finder = ast.literal_eval(RELEASED_FILE.partition('exec(')[2].rpartition(", {'sys'")[0])
    module = 'import sys\n' + finder.replace('sys.meta_path.insert', 'def start():\n    sys.meta_path.insert')
    (environment.site_packages / '_tamis_engine.py').write_text(module)
    (environment.site_packages / 'tamis_engine.start').write_text('_tamis_engine:start\n')


@pytest.mark.skipif(sys.version_info < (3, 15), reason='earlier Pythons read no .start files')
def test_the_files_of_the_second_release(full):
    write_files_of_second_release(full)
    assert 'tamis_engine.start' in full.output('-m', 'tamis', 'status', '--require')
    assert full.tamis('disable').startswith('Disabled')
    assert full.output('-c', ENGINE) == 'pydantic-core'


def test_enable_writes_what_this_python_wants_and_disable_removes_it(full):
    (full.site_packages / 'tamis_engine.pth').write_text(RELEASED_FILE)
    write_files_of_second_release(full)
    full.tamis('enable')
    assert full.output('-c', ENGINE) == 'tamis'
    expected = {'tamis_engine.start', '_tamis_engine.py'} if sys.version_info >= (3, 18) else {'tamis_engine.pth'}
    assert {path.name for path in full.site_packages.glob('*tamis_engine*')} == expected
    full.tamis('disable')
    assert not [*full.site_packages.glob('*tamis_engine*'), *full.site_packages.glob('__pycache__/*tamis_engine*')]


def test_compare_in_an_enabled_environment_and_without_pydantic_core(full):
    full.tamis('enable')
    command = ('-m', 'tamis', 'compare', '--', full.python, '-c', ENGINE)
    done = full.run(*command)
    assert (done.returncode, done.stdout) == (0, 'pydantic-core\n')
    assert ' calls compared, 0 not compared, no difference' in done.stderr
    assert 'Time in the engine' in done.stderr
    full.remove('pydantic_core')
    done = full.run(*command)
    assert (done.returncode, done.stdout) == (2, '')
    assert 'pydantic-core is not installed' in done.stderr


def test_status_says_when_a_core_is_unverified(full):
    full.tamis('enable')
    assert 'unverified' not in full.tamis('status')
    full.relabel_pydantic(VERSION='2.14.99', _COMPATIBLE_PYDANTIC_CORE_VERSION='2.50.99')
    status = full.output('-m', 'tamis', 'status', '--require')
    assert 'but pydantic 2.14.99 is unverified: it pins pydantic-core 2.50.99' in status
