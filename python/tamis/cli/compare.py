"""`tamis compare`: runs a command on pydantic-core, with tamis repeating each call beside it."""

from __future__ import annotations

import argparse
import json
import os
import sys
import tempfile

from .._switch import why_unloadable
from . import launch

_DESCRIPTION = """\
Run a command on pydantic-core, repeat each validation and dump on tamis, and
report where the results differ and how long each engine took. The command sees
only pydantic-core's results, and none of its functions runs twice.
"""
_EPILOG = """\
examples:
  tamis compare -- pytest
  tamis compare --sample 0.01 --report report.json -- uvicorn app:app

exit status: the command's if it failed, else 1 for a difference that the
docs do not list as a departure, 2 if nothing was compared, else 0.
"""
_EXIT_STATUSES = {'same': 0, 'differs': 1, 'nothing compared': 2}


def register(commands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = commands.add_parser(
        'compare',
        help="check on your own program that tamis gives pydantic-core's results, and time both",
        usage='%(prog)s [options] -- COMMAND...',
        description=_DESCRIPTION,
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.set_defaults(run=_run)
    parser.add_argument('--report', metavar='FILE', help='also write the findings to FILE, as JSON')
    parser.add_argument('--sample', metavar='SHARE', type=_share, default=1.0, help='compare only this share of calls')
    parser.add_argument('--show-values', action='store_true', help='show the values that differ, which may be private')
    launch.add_command_argument(parser)


def _share(text: str) -> float:
    try:
        if 0 <= float(text) <= 1:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f'needs a number from 0 to 1, such as 0.01, not {text!r}')


def _run(options: argparse.Namespace) -> int:
    from .._compare.report import Report

    if problem := launch.why_not_both_engines() or launch.why_unwritable(options.report) or why_unloadable():
        print(f'tamis compare: {problem}', file=sys.stderr)
        return 2
    command = launch.locate(options.command)
    with tempfile.TemporaryDirectory(prefix='tamis-compare-', ignore_cleanup_errors=True) as folder:
        settings = json.dumps({'folder': folder, 'sample': options.sample, 'show_values': options.show_values})
        variables = launch.command_variables(TAMIS_COMPARE=settings, TAMIS_ENGINE='pydantic-core')
        before = os.times()
        try:
            status = launch.run_as_child(command, variables)
        except OSError as error:
            return launch.cannot_start(command, error)
        after = os.times()
        seconds = after.children_user + after.children_system - before.children_user - before.children_system
        report = Report(folder, options.sample, seconds)
    print(report.to_text(), file=sys.stderr)
    if not launch.write_report('compare', options.report, json.dumps(report.to_json(), indent=2)):
        status = status or 2
    # A shell reports the end by a signal in the same way.
    return 128 - status if status < 0 else status or _EXIT_STATUSES[report.verdict()]
