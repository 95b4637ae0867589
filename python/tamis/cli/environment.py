"""`tamis enable` and `disable`: switch every program of an environment through a file that Python reads at start."""

from __future__ import annotations

import argparse
import os
import site
import sys
import sysconfig
from collections.abc import Iterable
from pathlib import Path

from .._pydantic_version import SUPPORTED_REQUIREMENT, find_pydantic
from .._switch import is_turned_off, why_unloadable

_PTH_FILE = 'tamis_engine.pth'
# Code in a .pth file runs without a warning until Python 3.18. A .start file takes its place, but can only name a
# function in a module, and makes every start of Python import some thirty more.
_START_FILE = 'tamis_engine.start'
_START_MODULE = '_tamis_engine'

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
"""
_ADD_FINDER = 'sys.meta_path.insert(0, EngineFinder)\n'
_HEADING = '# Runs pydantic on tamis. Remove with `python -m tamis disable`.\n'


def register(commands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    for run, summary in (
        (enable, 'run pydantic on tamis in every program of this environment'),
        (disable, 'go back to pydantic-core'),
    ):
        commands.add_parser(run.__name__, help=summary, description=summary).set_defaults(run=run)


def enable(options: argparse.Namespace) -> int:
    try:
        is_overridden = is_turned_off()
    except ValueError as error:
        return _fail(str(error))
    pydantic = find_pydantic()
    if pydantic is not None and not pydantic.supported:
        return _fail(f"{pydantic.why_unsupported()}. Run `pip install '{SUPPORTED_REQUIREMENT}'` first.")
    if not is_overridden and (obstacle := why_unloadable()):
        return _fail(f'{obstacle}. Install it again for this Python.')
    folder = _folder_to_write()
    texts = _texts_to_write()
    try:
        for name, text in texts.items():
            _write_at_once(folder / name, text)
        # What another release or another Python wrote. A .start file goes before the module that it names.
        for name in (_START_FILE, f'{_START_MODULE}.py', _PTH_FILE):
            if name not in texts:
                (folder / name).unlink(missing_ok=True)
    except OSError as error:
        return _fail(f'cannot write to {folder}: {error.strerror}. Use a virtual environment, or `tamis run`.')
    print('Enabled: from their next start, programs in this environment run pydantic on tamis.')
    for name in texts:
        print(f'Wrote {folder / name}')
    if is_overridden:
        print('TAMIS_ENGINE=pydantic-core is set, and keeps tamis off for the programs that inherit it.')
    return 0


def disable(options: argparse.Namespace) -> int:
    folders = _site_folders()
    paths = switch_files(folders)
    for folder in folders:
        paths += [*folder.glob(f'{_START_MODULE}.py'), *folder.glob(f'__pycache__/{_START_MODULE}.*')]
    for path in paths:
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            return _fail(f'cannot remove {path}: {error.strerror}. TAMIS_ENGINE=pydantic-core also turns tamis off.')
    was_enabled = any(getattr(finder, '__name__', '') == 'EngineFinder' for finder in sys.meta_path)
    inherited = switch_files(sys.path) if was_enabled else []
    if not inherited:
        print('Disabled: pydantic runs on pydantic-core.' if paths else 'Nothing to do: tamis was not enabled.')
    for path in paths:
        print(f'Removed {path}')
    if inherited:
        return _fail(
            f'still enabled by {inherited[0]}, which belongs to an underlying environment. '
            'Run `tamis disable` there, or set TAMIS_ENGINE=pydantic-core.'
        )
    return 0


def switch_files(folders: Iterable[str | Path]) -> list[Path]:
    """The files in these folders that make Python add the finder at start."""
    paths = (Path(folder, name) for folder in folders for name in (_START_FILE, _PTH_FILE))
    return [path for path in paths if os.path.isfile(path)]


def _texts_to_write() -> dict[str, str]:
    """By file name, in an order in which a Python that starts meanwhile finds all that it needs."""
    if sys.version_info >= (3, 18):
        return {
            f'{_START_MODULE}.py': f'{_HEADING}import sys\n{_FINDER}def start():\n    {_ADD_FINDER}',
            _START_FILE: f'{_HEADING}{_START_MODULE}:start\n',
        }
    code = _FINDER + _ADD_FINDER
    return {_PTH_FILE: f"{_HEADING}import sys; exec({code!r}, {{'sys': sys, '__name__': 'tamis_engine'}})\n"}


def _write_at_once(path: Path, text: str) -> None:
    """A Python that starts meanwhile must not run half of the file."""
    draft = path.with_suffix(f'.{os.getpid()}.tmp')
    try:
        draft.write_text(text, encoding='ascii')
        draft.chmod(0o644)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _site_folders() -> list[Path]:
    """The folders whose start-up files this Python reads."""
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


def _fail(message: str) -> int:
    print(f'tamis: {message}', file=sys.stderr)
    return 1
