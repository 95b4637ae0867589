"""Runs a command to its end, and asks the system what it and its descendants used."""

from __future__ import annotations

import contextlib
import os
import signal
import subprocess
import sys
import time
from typing import IO, NamedTuple

_PR_SET_CHILD_SUBREAPER = 36
# How long the processes that a command leaves behind get to end.
_GRACE_SECONDS = 2


class Usage(NamedTuple):
    cpu_seconds: float
    wall_seconds: float
    #: Of the largest process.
    peak_bytes: int


if sys.platform == 'win32':
    from .windows_job import Job

    def measure(command: list[str], variables: dict[str, str], output: IO[bytes]) -> tuple[int, Usage]:
        started = time.perf_counter()
        with Job(command, env=variables, stdin=subprocess.DEVNULL, stdout=output, stderr=output) as job:
            status = job.process.wait()
            return status, Usage(job.processor_seconds(), time.perf_counter() - started, job.peak_bytes())

else:

    def measure(command: list[str], variables: dict[str, str], output: IO[bytes]) -> tuple[int, Usage]:
        """The exit status, which is negative if a signal ended the command, and the usage."""
        _adopt_orphans()
        started = time.perf_counter()
        # A process group of its own tells this run's orphans from those of an earlier one.
        child = subprocess.Popen(
            command, env=variables, stdin=subprocess.DEVNULL, stdout=output, stderr=output, start_new_session=True
        )
        used = []
        try:
            while child.returncode is None:
                process, status, resources = os.wait4(-child.pid, 0)
                used.append(resources)
                if process == child.pid:
                    child.returncode = os.waitstatus_to_exitcode(status)
            ended = time.perf_counter()
            with contextlib.suppress(ChildProcessError):
                while time.perf_counter() < ended + _GRACE_SECONDS:
                    process, _, resources = os.wait4(-child.pid, os.WNOHANG)
                    used.append(resources) if process else time.sleep(0.005)
        except BaseException:
            with contextlib.suppress(OSError):
                os.killpg(child.pid, signal.SIGTERM)
            raise
        peak = max(each.ru_maxrss for each in used) * (1 if sys.platform == 'darwin' else 1024)
        return child.returncode, Usage(sum(each.ru_utime + each.ru_stime for each in used), ended - started, peak)

    def _adopt_orphans() -> None:
        """A process counts only if someone waits for it, and nobody waits for multiprocessing's fork server."""
        if sys.platform == 'linux':
            with contextlib.suppress(ImportError):
                import ctypes

                ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, *map(ctypes.c_ulong, (1, 0, 0, 0)))
