"""`tamis enable`, `disable` and `status`: switch every program of an environment through a .pth file."""

from __future__ import annotations

import argparse
import os
import site
import sys
import sysconfig
from pathlib import Path

from .. import __version__
from .._pydantic_version import SUPPORTED_SERIES, find_pydantic

_FILE_NAME = 'tamis_engine.pth'

# Runs at every start of Python, so it imports nothing until `pydantic_core` is asked for. It outlives an uninstalled
# tamis, so it must stand alone and then do nothing.
_FINDER = """\
class EngineFinder:
    @staticmethod
    def find_spec(name, path=None, target=None):
        if name != 'pydantic_core':
            return None
        try:
            from tamis._switch import find_engine
        except ModuleNotFoundError as error:
            if error.name not in ('tamis', 'tamis._switch'):
                raise
            return None
        return find_engine()
sys.meta_path.insert(0, EngineFinder)
"""
_FILE_TEXT = (
    '# Runs pydantic on tamis. Remove with `python -m tamis disable`, or delete this file.\n'
    f"import sys; exec({_FINDER!r}, {{'sys': sys, '__name__': 'tamis_engine'}})\n"
)


def register(commands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    for run, summary in (
        (enable, 'run pydantic on tamis in every program of this environment'),
        (disable, 'go back to pydantic-core'),
        (status, 'say which engine pydantic gets, and why'),
    ):
        commands.add_parser(run.__name__, help=summary, description=summary).set_defaults(run=run)


def enable(options: argparse.Namespace) -> int:
    pydantic = find_pydantic()
    if pydantic is not None and not pydantic.supported:
        return _fail(f"{pydantic.why_unsupported()}. Run `pip install 'pydantic=={SUPPORTED_SERIES}.*'` first.")
    path = _folder_to_write() / _FILE_NAME
    # A Python that starts meanwhile must not run half of the file.
    draft = path.with_suffix(f'.{os.getpid()}.tmp')
    try:
        draft.write_text(_FILE_TEXT, encoding='ascii')
        draft.chmod(0o644)
        draft.replace(path)
    except OSError as error:
        return _fail(f'cannot write {path}: {error.strerror}. Use a virtual environment, or call tamis.install().')
    print(f'Enabled: from their next start, programs in this environment run pydantic on tamis.\nWrote {path}')
    return 0


def disable(options: argparse.Namespace) -> int:
    paths = _switch_files()
    for path in paths:
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            return _fail(f'cannot remove {path}: {error.strerror}.')
    print('Disabled: pydantic runs on pydantic-core.' if paths else 'Nothing to do: tamis was not enabled.')
    for path in paths:
        print(f'Removed {path}')
    return 0


def status(options: argparse.Namespace) -> int:
    engine, reason = _engine_and_reason()
    print(f'engine: {engine}\nreason: {reason}')
    return 0


def _engine_and_reason() -> tuple[str, str]:
    from importlib.machinery import PathFinder

    pydantic = find_pydantic()
    paths = _switch_files()
    switch = f'enabled by {paths[0]}' if paths else 'not enabled'
    if pydantic is None:
        return 'none', f'pydantic is not installed (the switch is {switch})'
    if paths and pydantic.supported:
        return f'tamis {__version__}', f'{switch}, and pydantic {pydantic.version} is supported'
    fallback = 'pydantic-core' if PathFinder.find_spec('pydantic_core') else 'none (pydantic-core is not installed)'
    if not pydantic.supported:
        return fallback, f'{pydantic.why_unsupported()} (the switch is {switch})'
    return fallback, f'{switch}; run `python -m tamis enable`, or call tamis.install() before importing pydantic'


def _site_folders() -> list[Path]:
    """The folders whose .pth files this Python reads."""
    folders = [sysconfig.get_path('purelib'), *site.getsitepackages()]
    if site.ENABLE_USER_SITE:
        folders.append(site.getusersitepackages())
    return list(dict.fromkeys(Path(folder).resolve() for folder in folders))


def _folder_to_write() -> Path:
    """Where `pip install --user` put tamis, if it did; otherwise this environment's own folder."""
    home = Path(__file__).resolve().parents[2]
    if site.ENABLE_USER_SITE and home == Path(site.getusersitepackages()).resolve():
        return home
    return _site_folders()[0]


def _switch_files() -> list[Path]:
    return [folder / _FILE_NAME for folder in _site_folders() if (folder / _FILE_NAME).is_file()]


def _fail(message: str) -> int:
    print(f'tamis: {message}', file=sys.stderr)
    return 1
