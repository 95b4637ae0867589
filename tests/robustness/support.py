"""Runs a test in a process of its own, so that a crash, a hang or a flood of memory fails that test alone."""

import functools
import os
import signal
import sys
import tempfile
import threading
import traceback
import warnings
from contextlib import contextmanager
from pathlib import Path

import pytest

import tamis

DEFAULT_MAX_ERRORS = 1_000_000


def capped(test=None, *, megabytes=500, seconds=60):
    """The caps are on new memory and on processor time. They are there to end a runaway, not to measure speed."""
    if test is None:
        return functools.partial(capped, megabytes=megabytes, seconds=seconds)

    @pytest.mark.skipif(sys.platform != 'linux', reason='needs fork and a limit on memory')
    @functools.wraps(test)
    def run(*args, **kwargs):
        with tempfile.TemporaryFile('w+') as report, warnings.catch_warnings():
            warnings.simplefilter('ignore', DeprecationWarning)
            child = os.fork()
            if child == 0:
                _run_child(lambda: test(*args, **kwargs), megabytes, seconds, report)
            code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
            report.seek(0)
            if code != 0:
                pytest.fail(f'killed by {signal.Signals(-code).name}' if code < 0 else report.read(), pytrace=False)

    return run


def _run_child(test, megabytes, seconds, report):
    import resource

    code = 1
    try:
        in_use = int(Path('/proc/self/statm').read_text().split()[5]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_DATA, (in_use + (megabytes << 20), resource.RLIM_INFINITY))
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds + 1))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        # A deadlock uses no processor time.
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(10 * seconds)
        test()
        code = 0
    except BaseException:
        report.write(traceback.format_exc(limit=20)[-5000:])
        report.flush()
    finally:
        os._exit(code)


def on_small_stack(work, kibibytes=128):
    """The result of `work` on a thread with musl's default stack."""
    results, failures = [], []

    def run():
        try:
            results.append(work())
        except BaseException as failure:
            failures.append(failure)

    usual = threading.stack_size(kibibytes << 10)
    thread = threading.Thread(target=run)
    thread.start()
    threading.stack_size(usual)
    thread.join()
    if failures:
        raise failures[0]
    return results[0]


def error_from(function, *args, **kwargs):
    with pytest.raises(tamis.ValidationError) as caught:
        function(*args, **kwargs)
    return caught.value


def error_types(error):
    return [line['type'] for line in error.errors(include_input=False)]


def nest(wrap, depth, value):
    for _ in range(depth):
        value = wrap(value)
    return value


@contextmanager
def max_errors(limit):
    tamis.set_limits(max_errors=limit)
    try:
        yield
    finally:
        tamis.set_limits(max_errors=DEFAULT_MAX_ERRORS)
