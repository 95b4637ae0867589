"""`tamis check`: runs the check, and turns every way that it can end into an exit status."""

from __future__ import annotations

import argparse
import os
import sys
from contextlib import ExitStack, redirect_stdout, suppress
from typing import BinaryIO

from ..files._options import MAX_RECORD_BYTES, Validation, read_framing
from ..files._replacing import replacing
from .inputs import find_inputs
from .job import CannotCheck, Checker, Job
from .progress import Progress
from .reports import JsonReport, TextReport
from .results import INTERRUPTED, EnoughErrors, ResultCollector
from .serial import check_serially
from .terminal import as_flags, complain

# More would only use up memory, and the report does not depend on the number.
_MAX_JOBS_PER_CORE = 4


def run(options: argparse.Namespace) -> int:
    try:
        return _check(options)
    except CannotCheck as error:
        complain(str(error))
    except OSError as error:
        complain(f'cannot write {error.filename or "the results"}: {error.strerror or error}')
        _abandon_output()
    except KeyboardInterrupt:
        return INTERRUPTED
    return 2


def _check(options: argparse.Namespace) -> int:
    if not sys.stdout:
        raise CannotCheck('standard output is closed')
    job = _read_job(options)
    report = (JsonReport if options.format == 'json' else TextReport)(sys.stdout)
    inputs = find_inputs(options.files)
    progress = Progress(inputs.files)
    results = ResultCollector(report, progress, options.max_errors)
    try:
        # What the user's module or validators print must not end up in the report.
        with redirect_stdout(sys.stderr), ExitStack() as stack:
            checker = Checker(job)
            if options.rejects is not None:
                results.rejects = _open_rejects(stack, options.rejects, inputs.files)
            stack.callback(progress.clear)
            for name, reason in inputs.failures.items():
                results.start_file(name)
                results.unreadable(reason)
            try:
                with results.interrupts.handled(), suppress(EnoughErrors):
                    _check_files(checker, inputs.files, results, options.jobs)
            except KeyboardInterrupt:
                results.interrupt()
        results.finish()
    except BrokenPipeError:
        _abandon_output()
    return results.status


def _check_files(checker: Checker, files: list[str], results: ResultCollector, jobs: int) -> None:
    if jobs == 1:
        check_serially(checker, files, results)
    else:
        from .parallel import check_in_parallel

        check_in_parallel(checker, files, results, min(jobs, _MAX_JOBS_PER_CORE * (os.cpu_count() or 1)))


def _read_job(options: argparse.Namespace) -> Job:
    limit = options.max_record_bytes or MAX_RECORD_BYTES
    try:
        framing = read_framing(options.input_format, options.at, options.encoding, limit)
    except (ValueError, LookupError) as error:
        raise CannotCheck(as_flags(str(error))) from None
    if options.files.count('-') > 1:
        raise CannotCheck('standard input (-) can be read only once')
    validation = Validation(strict=options.strict, extra=options.extra, by_name=options.by_name)
    return Job(options.target, framing, validation, options.max_errors, keep_raw=options.rejects is not None)


def _open_rejects(stack: ExitStack, path: str, inputs: list[str]) -> BinaryIO:
    if path == '-':
        raise CannotCheck('--rejects needs a file, because the report goes to standard output')
    for name in inputs:
        with suppress(OSError):
            if os.path.isfile(path) and os.path.samestat(os.stat(path), os.stat(0 if name == '-' else name)):
                raise CannotCheck(f'--rejects would overwrite {path}, which is being checked')
    return stack.enter_context(replacing(path))


def _abandon_output() -> None:
    """Keeps Python from complaining at exit about output that can no longer be written."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
