"""What `run`, `compare` and `bench` share: starting the user's command with our start-up code in its Pythons."""

from __future__ import annotations

import argparse
import contextlib
import os
import shutil
import signal
import subprocess
import sys
import sysconfig
from importlib.machinery import PathFinder
from pathlib import Path

from .._pydantic_version import find_pydantic

_STARTUP_FOLDER = str(Path(__file__).absolute().parents[1] / '_startup')
_FORWARDED_SIGNALS = ('SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR1', 'SIGUSR2')
_GRACE_SECONDS = 0.5


class _Command(argparse.Action):
    def __call__(
        self, parser: argparse.ArgumentParser, options: argparse.Namespace, words: object, flag: str | None = None
    ) -> None:
        assert isinstance(words, list)
        options.command = words[1:] if words[:1] == ['--'] else words
        if not options.command:
            parser.error('name a command after --, such as: -- pytest')


def add_command_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument('command', metavar='COMMAND', nargs=argparse.REMAINDER, action=_Command, help='with arguments')


def command_variables(**settings: str) -> dict[str, str]:
    """The environment variables of the command."""
    inherited = os.environ.get('PYTHONPATH', '')
    folders = [folder for folder in inherited.split(os.pathsep) if folder != _STARTUP_FOLDER] if inherited else []
    return {**os.environ, 'PYTHONPATH': os.pathsep.join([_STARTUP_FOLDER, *folders]), **settings}


def locate(command: list[str]) -> list[str]:
    """Finds the program as a shell would, or else among this environment's scripts, even if it is not activated."""
    name, *arguments = command
    found = shutil.which(name)
    if found is None:
        own_folders = os.pathsep.join([sysconfig.get_path('scripts'), os.path.dirname(sys.executable)])
        name = shutil.which(name, path=own_folders) or name
    elif sys.platform == 'win32':
        # Windows itself would look beside the base interpreter first, and only for an `.exe`.
        name = found
    return [name, *arguments]


def why_not_both_engines() -> str | None:
    pydantic = find_pydantic()
    if PathFinder.find_spec('pydantic_core') is None:
        requirement = f'pydantic-core=={pydantic.core_version}' if pydantic else 'pydantic'
        return f'pydantic-core is not installed, so there is nothing to compare with. Run `pip install {requirement}`.'
    return f'{pydantic.why_unsupported()}.' if pydantic is not None and not pydantic.supported else None


def why_unwritable(report: str | None) -> str | None:
    """Asked before the command runs, which may take long."""
    if report is None:
        return None
    target = report if os.path.exists(report) else os.path.dirname(os.path.abspath(report))
    return None if os.access(target, os.W_OK) and not os.path.isdir(report) else f'cannot write the report to {report}.'


def write_report(subcommand: str, report: str | None, text: str) -> bool:
    """Writes the file, if one was asked for. If that fails, it says so and returns False."""
    try:
        if report is not None:
            Path(report).write_text(text + '\n', encoding='utf-8')
    except OSError as error:
        print(f'tamis {subcommand}: cannot write the report to {report}: {error.strerror}.', file=sys.stderr)
        return False
    return True


def cannot_start(command: list[str], error: OSError) -> int:
    """Reports it, and gives the exit status that a shell would."""
    print(f'tamis: cannot run {command[0]}: {error.strerror}', file=sys.stderr)
    return 127 if isinstance(error, FileNotFoundError) else 126


def run_as_child(command: list[str], variables: dict[str, str]) -> int:
    """Waits for the command, and passes it our signals, none of which ends this process from then on.

    The status is negative if a signal ended the command.
    """
    if sys.platform == 'win32':
        from .windows_job import Job

        with Job(command, env=variables, close_fds=False) as job:
            # The console sends these to the command too.
            for number in (signal.SIGINT, signal.SIGBREAK):
                signal.signal(number, signal.SIG_IGN)
            return job.process.wait()
    numbers = [getattr(signal, name) for name in _FORWARDED_SIGNALS]
    child = subprocess.Popen(command, env=variables, close_fds=False)
    # A second interrupt makes servers skip their orderly shutdown, so the command must not get a signal twice.
    if sys.platform == 'linux':
        signal.pthread_sigmask(signal.SIG_BLOCK, [*numbers, signal.SIGCHLD])
        while child.poll() is None:
            arrival = signal.sigtimedwait([*numbers, signal.SIGCHLD], 1)
            if arrival is None or arrival.si_signo == signal.SIGCHLD:
                continue
            is_from_keyboard = arrival.si_code > 0 and arrival.si_signo in (signal.SIGINT, signal.SIGQUIT)
            if not is_from_keyboard:
                # It may have gone to our whole process group.
                with contextlib.suppress(subprocess.TimeoutExpired):
                    child.wait(_GRACE_SECONDS)
                child.send_signal(arrival.si_signo)
    else:
        for number in numbers:
            signal.signal(
                number, lambda number, _: None if _may_be_from_keyboard(number) else child.send_signal(number)
            )
    return child.wait()


def _may_be_from_keyboard(number: int) -> bool:
    """For systems that do not say who sent a signal."""
    if number not in (signal.SIGINT, signal.SIGQUIT):
        return False
    try:
        with open(os.ctermid(), 'rb', buffering=0) as terminal:
            return os.tcgetpgrp(terminal.fileno()) == os.getpgrp()
    except OSError:
        return False
