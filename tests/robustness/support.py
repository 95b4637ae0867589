"""Runs a test in a process of its own, so that a crash, a hang or a flood of memory fails that test alone."""

import faulthandler
import functools
import gc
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


def _can_limit_memory():
    """Only Linux enforces the limits on data and on the stack, and an emulator drops the call that sets one."""
    if sys.platform != 'linux':
        return False
    import resource

    usual = resource.getrlimit(resource.RLIMIT_DATA)
    lower = (1 << 60 if usual[0] == resource.RLIM_INFINITY else usual[0] - 1, usual[1])
    resource.setrlimit(resource.RLIMIT_DATA, lower)
    is_set = resource.getrlimit(resource.RLIMIT_DATA) == lower
    resource.setrlimit(resource.RLIMIT_DATA, usual)
    return is_set


with_memory_limits = pytest.mark.skipif(not _can_limit_memory(), reason='a process cannot limit its memory here')
with_small_stacks = pytest.mark.skipif(sys.platform == 'win32', reason="each thread's stack is as large as the first's")


def capped(test=None, *, megabytes=500, seconds=60):
    """The caps are on new memory and on processor time. They are there to end a runaway, not to measure speed.

    Off Linux the test runs in this process, where a crash or a hang ends the whole run.
    """
    if test is None:
        return functools.partial(capped, megabytes=megabytes, seconds=seconds)

    @functools.wraps(test)
    def run(*args, **kwargs):
        if sys.platform != 'linux':
            return _run_here(lambda: test(*args, **kwargs), seconds)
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


def _run_here(test, seconds):
    """Puts back the collector's settings, which some tests change."""
    callbacks, thresholds = gc.callbacks[:], gc.get_threshold()
    faulthandler.dump_traceback_later(10 * seconds, exit=True, file=sys.__stderr__)
    try:
        test()
    finally:
        faulthandler.cancel_dump_traceback_later()
        gc.callbacks[:] = callbacks
        gc.set_threshold(*thresholds)
        gc.enable()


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

    # That is 128 KiB with glibc on ARM.
    least = os.sysconf('SC_THREAD_STACK_MIN') if os.name == 'posix' else 0
    usual = threading.stack_size(max(kibibytes << 10, least))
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
