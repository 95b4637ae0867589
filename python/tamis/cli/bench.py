"""`tamis bench`: runs a command on each engine in turn, and reports its time and memory."""

from __future__ import annotations

import argparse
import json
import os
import shutil
import signal
import sys
import tempfile
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from .._compare.loading import NO_PYTHON_SEEN
from . import launch

if TYPE_CHECKING:
    from .usage import Usage

_DESCRIPTION = """\
Measure the processor time, wall time and peak memory of a command on
pydantic-core and on tamis. The command runs many times: on each engine once to
warm up and then --runs times, 12 in all by default. It must be safe to repeat.
It gets no input, and its output is shown only if it fails.
"""
_EPILOG = """\
examples:
  tamis bench -- python job.py
  tamis bench --runs 10 --report bench.json -- pytest

exit status: 1 if a run failed or did not use its engine, else 0. It is 2 if
nothing could be run.
"""
_ENGINES = ('pydantic-core', 'tamis')
# Memory hardly varies between runs, but a smaller share than this is no reason to switch or to stay.
_LEAST_CHANGE = 0.01


class _RunFailed(Exception):
    """The message says how."""


def register(commands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = commands.add_parser(
        'bench',
        help='run a command many times on each engine, and measure its time and memory',
        usage='%(prog)s [options] -- COMMAND...',
        description=_DESCRIPTION,
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.set_defaults(run=_run)
    parser.add_argument('--runs', metavar='N', type=_count, default=5, help='measured runs on each engine (default: 5)')
    parser.add_argument('--report', metavar='FILE', help="also write each run's figures to FILE, as JSON")
    launch.add_command_argument(parser)


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f'needs a whole number from 1 up, not {text!r}')
    return int(text)


def _run(options: argparse.Namespace) -> int:
    if problem := launch.why_not_both_engines() or launch.why_unwritable(options.report):
        print(f'tamis bench: {problem}', file=sys.stderr)
        return 2
    command = launch.locate(options.command)
    for name in ('SIGINT', 'SIGTERM', 'SIGHUP'):
        # As an exception, so that the running command is ended too.
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) is not signal.SIG_IGN:
            signal.signal(getattr(signal, name), lambda number, _: sys.exit(128 + number))
    try:
        runs = _measure_all(command, options.runs)
    except OSError as error:
        return launch.cannot_start(command, error)
    except _RunFailed as failure:
        print(f'tamis bench: {failure}', file=sys.stderr)
        return 1
    table = table_of(*runs.values())
    print(table if (sys.stdout.encoding or '').lower().startswith('utf') else table.replace(' ± ', '+/-'))
    figures = {
        engine.replace('-', '_'): {name: [getattr(run, name) for run in usages] for name in usages[0]._fields}
        for engine, usages in runs.items()
    }
    return 0 if launch.write_report('bench', options.report, json.dumps(figures, indent=2)) else 2


def _measure_all(command: list[str], count: int) -> dict[str, list[Usage]]:
    runs: dict[str, list[Usage]] = {engine: [] for engine in _ENGINES}
    for number in range(count + 1):
        # Each engine goes first in turn, so that a machine that speeds up or slows down favours neither.
        for engine in reversed(_ENGINES) if number % 2 else _ENGINES:
            label = f'run {number} of {count} on {engine}' if number else f'the warm-up on {engine}'
            usage = _measure(command, engine, label)
            if number:
                runs[engine].append(usage)
    return runs


def _measure(command: list[str], engine: str, label: str) -> Usage:
    from .usage import measure

    with (
        tempfile.TemporaryDirectory(prefix='tamis-bench-', ignore_cleanup_errors=True) as folder,
        tempfile.TemporaryFile() as output,
    ):
        variables = launch.command_variables(TAMIS_ENGINE=engine, TAMIS_BENCH=folder)
        variables.pop('TAMIS_COMPARE', None)
        progress = f'tamis bench: {label}...'
        _show_progress(progress)
        try:
            status, usage = measure(command, variables, output)
        finally:
            _show_progress(' ' * len(progress))
        # Each Python leaves a file there that is named after its engine.
        problem = _problem(status, engine, set(os.listdir(folder)))
        if problem is not None:
            output.seek(0)
            shutil.copyfileobj(output, sys.stderr.buffer)
            raise _RunFailed(f'{label} {problem}.')
    return usage


def _problem(status: int, engine: str, engines_used: set[str]) -> str | None:
    if status:
        return f'failed with exit status {status}' if status > 0 else f'was ended by signal {-status}'
    if not engines_used:
        return f'measured no engine. {NO_PYTHON_SEEN}'
    others = engines_used - {engine}
    return f'used {others.pop()} instead, in at least one of its Pythons' if others else None


def _show_progress(text: str) -> None:
    if sys.stderr.isatty():
        print(text, end='\r', file=sys.stderr, flush=True)


def table_of(reference: list[Usage], tamis: list[Usage]) -> str:
    rows: list[tuple[str, str, Callable[[float, float], str]]] = [
        ('Processor time', 'cpu_seconds', _seconds),
        ('Wall time', 'wall_seconds', _seconds),
        ('Peak memory', 'peak_bytes', lambda mean, spread: f'{mean / 1e6:,.0f} MB'),
    ]
    table = [['', *_ENGINES, '']]
    for title, name, show in rows:
        before, after = ([getattr(run, name) for run in runs] for runs in (reference, tamis))
        if all(before + after):
            table.append([title, show(*_summary(before)), show(*_summary(after)), _change(before, after)])
        else:
            table.append([title, '', '', 'not reported by this system'])
    widths = [max(len(row[column]) for row in table) for column in range(3)]
    return '\n'.join(f'{a:<{widths[0]}}   {b:>{widths[1]}}   {c:>{widths[2]}}   {d}'.rstrip() for a, b, c, d in table)


def _summary(values: Sequence[float]) -> tuple[float, float]:
    """The mean and the standard deviation."""
    from statistics import fmean, stdev

    return fmean(values), stdev(values) if len(values) > 1 else 0


def _seconds(mean: float, spread: float) -> str:
    places = 2 if mean >= 1 else 3
    return f'{mean:,.{places}f} s ± {spread:.{places}f}'


def _change(before: Sequence[float], after: Sequence[float]) -> str:
    if len(before) == 1:
        return 'one run cannot tell'
    (old, old_spread), (new, new_spread) = _summary(before), _summary(after)
    if abs(new - old) <= max(old_spread + new_spread, old * _LEAST_CHANGE):
        return 'no measurable difference'
    return f'{abs(new - old) / old:.0%} {"less" if new < old else "more"}'
