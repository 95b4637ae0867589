"""`tamis status`: which engine programs get, found out by asking a new interpreter."""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
from typing import NamedTuple

from .._pydantic_version import find_pydantic
from .._switch import is_turned_off
from .environment import switch_files

_SUMMARY = 'say which engine pydantic gets, and why'
_MARK = 'tamis status: '
# Stands alone, since the new interpreter may not find tamis. It looks for pydantic-core without loading it.
_PROBE = f"""\
import importlib.util, json, sys, warnings
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter('always')
    spec = importlib.util.find_spec('pydantic_core')
version, tricks = None, dict()
if spec is not None and type(spec.loader).__module__.startswith('tamis.'):
    import pydantic_core, tamis
    version, tricks = tamis.__version__, tamis._core._tricks()
finders = [getattr(finder, '__name__', '') for finder in sys.meta_path]
complaints = [str(warning.message) for warning in caught if 'tamis' in str(warning.message)]
print('\\n' + {_MARK!r} + json.dumps([spec is not None, version, tricks, finders, sys.path, complaints]))
"""


class _Answer(NamedTuple):
    has_engine: bool
    tamis_version: str | None
    tricks: dict[str, bool]
    finders: list[str]
    path: list[str]
    complaints: list[str]


def register(commands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = commands.add_parser('status', help=_SUMMARY, description=_SUMMARY)
    parser.add_argument('--require', action='store_true', help='exit with status 1 unless the engine is tamis')
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> int:
    try:
        is_turned_off()
    except ValueError as error:
        print(f'tamis: {error}', file=sys.stderr)
        return 1
    done = subprocess.run(
        [sys.executable, '-c', _PROBE], stdin=subprocess.DEVNULL, capture_output=True, text=True, errors='replace'
    )
    _, found, reply = done.stdout.rpartition(_MARK)
    answer = _Answer(*json.loads(reply.splitlines()[0])) if found else None
    if answer:
        engine, reason = _engine_and_reason(answer)
    else:
        last_words = done.stderr.strip().rpartition('\n')[2] or f'exit status {done.returncode}'
        engine, reason = 'none', f'a new Python fails when it looks for the engine: {last_words}'
    print(f'engine: {engine}\nreason: {reason}')
    if answer and answer.tricks:
        print(f'layout tricks: {_describe_tricks(answer.tricks)}')
    return int(options.require and not engine.startswith('tamis'))


def _describe_tricks(tricks: dict[str, bool]) -> str:
    on = ', '.join(name for name, is_on in tricks.items() if is_on)
    off = ', '.join(name for name, is_on in tricks.items() if not is_on)
    if not on:
        return 'none (the portable mode)'
    return f'{on} (off: {off})' if off else on


def _engine_and_reason(answer: _Answer) -> tuple[str, str]:
    pydantic = find_pydantic()
    switch = _switch_of(answer)
    aside = f'(the switch is {switch or "not enabled"})'
    if pydantic is None:
        return 'none', f'pydantic is not installed {aside}'
    if answer.tamis_version:
        switch = switch or 'enabled by start-up code that calls tamis.install()'
        support = (
            f'but {pydantic.why_unverified()}'
            if pydantic.unverified
            else f'and pydantic {pydantic.version} is supported'
        )
        return f'tamis {answer.tamis_version}', f'{switch}, {support}'
    engine = 'pydantic-core' if answer.has_engine else 'none (pydantic-core is not installed)'
    if is_turned_off():
        return engine, f'TAMIS_ENGINE=pydantic-core turns tamis off {aside}'
    if not pydantic.supported:
        return engine, f'{pydantic.why_unsupported()} {aside}'
    if answer.complaints:
        return engine, f'{answer.complaints[0].partition(", so pydantic runs")[0]} {aside}'
    if switch:
        return engine, f'start-up code imports pydantic first, or does not find tamis {aside}'
    return engine, 'not enabled; run `python -m tamis enable`, or call tamis.install() before importing pydantic'


def _switch_of(answer: _Answer) -> str | None:
    if 'CommandFinder' in answer.finders and not is_turned_off():
        return 'enabled by `tamis run`'
    if 'EngineFinder' in answer.finders:
        return f'enabled by {next(iter(switch_files(answer.path)), "a start-up file")}'
    return None
