"""`tamis check`: runs the check, and turns every way that it can end into an exit status."""

from __future__ import annotations

import argparse
import errno
import os
import sys
from contextlib import ExitStack, redirect_stdout, suppress

from ..files._finding import FileFinder
from ..files._formats import read_csv_options, suffixes_of
from ..files._options import MAX_RECORD_BYTES, Validation, read_framing
from ..files._writing import doubt_about_lines, open_destination
from .job import CannotCheck, Checker, Job
from .progress import Progress
from .reports import REPORTS
from .results import INTERRUPTED, EnoughErrors, ResultCollector
from .serial import check_serially
from .terminal import as_flags, complain


class _Incomplete(Exception):
    """Drops the draft of `--output`, which would pass for all the valid records."""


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
    finder = FileFinder(_suffixes(options))
    files, failures = _find_files(finder, options.files)
    _check_destinations({'--rejects': options.rejects, '--output': options.output}, files)
    progress = Progress(files)
    results = ResultCollector(REPORTS[options.format](sys.stdout, options.summary_only), progress, options.max_errors)
    for name in finder.passed_over:
        results.note(f'{name} was passed over for its suffix: name it to check it')
    is_output_pending = options.output is not None
    try:
        # What the user's module or validators print must not end up in the report.
        with redirect_stdout(sys.stderr), ExitStack() as stack:
            checker = Checker(job)
            stack.callback(progress.clear)
            if options.rejects is not None:
                results.rejects = open_destination(stack, options.rejects)
            with suppress(_Incomplete), ExitStack() as output:
                if options.output is not None:
                    if doubt := doubt_about_lines(options.output, checker.job.framing):
                        results.note(f'{doubt}, but --output writes JSON Lines')
                    results.output = open_destination(output, options.output)
                for name, reason in failures.items():
                    results.start_file(name)
                    results.unreadable(reason)
                _check_files(checker, files, results, options.jobs)
                if not results.is_complete:
                    raise _Incomplete
                is_output_pending = False
        results.finish()
    except OSError as error:
        if not _is_closed_pipe(error):
            raise
        _abandon_output()
    if is_output_pending:
        complain(f'{options.output} was not written, because not every record was checked')
    return results.status


def _check_files(checker: Checker, files: list[str], results: ResultCollector, jobs: int) -> None:
    try:
        with results.interrupts.handled(), suppress(EnoughErrors):
            if jobs == 1:
                check_serially(checker, files, results)
            else:
                from .parallel import check_in_parallel

                check_in_parallel(checker, files, results, jobs)
    except KeyboardInterrupt:
        results.interrupt()


def _read_job(options: argparse.Namespace) -> Job:
    limit = options.max_record_bytes or MAX_RECORD_BYTES
    try:
        csv = read_csv_options(options.delimiter, options.columns, options.nulls, options.decimal)
        framing = read_framing(options.input_format, options.at, options.encoding, limit, csv)
    except (ValueError, LookupError) as error:
        raise CannotCheck(as_flags(str(error))) from None
    if options.files.count('-') > 1:
        raise CannotCheck('standard input (-) can be read only once')
    return Job(
        options.target,
        framing,
        Validation(strict=options.strict, extra=options.extra, context=options.context, by_name=options.by_name),
        options.max_errors,
        keep_raw=options.rejects is not None,
        keep_valid=options.output is not None,
        all_errors=options.all_errors or options.format == 'json',
    )


def _suffixes(options: argparse.Namespace) -> tuple[str, ...]:
    """Which files of a folder are checked. It often holds CSV and YAML that are no records, so those need an option."""
    return tuple(options.suffix or suffixes_of(options.input_format))


def _find_files(finder: FileFinder, names: list[str]) -> tuple[list[str], dict[str, str]]:
    """The files to check, and the reason for each folder or glob that gave none or could not be searched."""
    files = []
    failures = {}
    for name in names:
        files += (found := [name] if name == '-' else finder.find(name))
        if not found:
            in_folder = f'no file in this folder ends in {", ".join(finder.suffixes[:3])} or the like; see --suffix'
            failures[name] = in_folder if os.path.isdir(name) else 'no file matches this pattern'
    return files, failures | {error.filename: error.strerror or str(error) for error in finder.errors}


def _check_destinations(paths: dict[str, str | None], inputs: list[str]) -> None:
    given = {option: path for option, path in paths.items() if path is not None}
    if len({os.path.realpath(path) for path in given.values()}) < len(given) and os.devnull not in given.values():
        raise CannotCheck(f'{" and ".join(given)} name the same file')
    for option, path in given.items():
        if path == '-':
            raise CannotCheck(f'{option} needs a file, because the report goes to standard output')
        for name in inputs if os.path.isfile(path) else ():
            with suppress(OSError):
                if os.path.samestat(os.stat(path), os.stat(0 if name == '-' else name)):
                    raise CannotCheck(f'{option} would overwrite {path}, which is being checked')


def _is_closed_pipe(error: OSError) -> bool:
    """Windows reports a write to one as an invalid argument."""
    on_windows = sys.platform == 'win32' and error.errno == errno.EINVAL and error.filename is None
    return on_windows or isinstance(error, BrokenPipeError)


def _abandon_output() -> None:
    """Keeps Python from complaining at exit about output that can no longer be written."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
