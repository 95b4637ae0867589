"""A Windows job object: a command with all its descendants, which Windows ends and accounts for as one."""

from __future__ import annotations

import ctypes
import subprocess
import sys
from typing import Any

assert sys.platform == 'win32'

_CREATE_SUSPENDED = 0x4
_BREAKAWAY_OK = 0x800
_KILL_ON_CLOSE = 0x2000
_ACCOUNTING_CLASS = 1
_LIMITS_CLASS = 9
_TICKS_PER_SECOND = 10_000_000

_kernel = ctypes.WinDLL('kernel32', use_last_error=True)
_kernel.CreateJobObjectW.restype = ctypes.c_void_p


class _Accounting(ctypes.Structure):
    """JOBOBJECT_BASIC_ACCOUNTING_INFORMATION"""

    _fields_ = (
        ('user_time', ctypes.c_int64),
        ('kernel_time', ctypes.c_int64),
        ('period_times', ctypes.c_int64 * 2),
        ('counts', ctypes.c_uint32 * 4),
    )


class _Limits(ctypes.Structure):
    """JOBOBJECT_EXTENDED_LIMIT_INFORMATION"""

    _fields_ = (
        ('time_limits', ctypes.c_int64 * 2),
        ('flags', ctypes.c_uint32),
        ('working_set_limits', ctypes.c_size_t * 2),
        ('process_limit', ctypes.c_uint32),
        ('affinity', ctypes.c_size_t),
        ('priorities', ctypes.c_uint32 * 2),
        ('io_counters', ctypes.c_uint64 * 6),
        ('memory_limits', ctypes.c_size_t * 2),
        ('peak_process_memory', ctypes.c_size_t),
        ('peak_job_memory', ctypes.c_size_t),
    )


def _checked(result: int | None) -> int:
    if not result:
        raise ctypes.WinError(ctypes.get_last_error())
    return result


class Job:
    """Starts a command. Its processes end with this one, or with an exception that leaves the `with` block."""

    def __init__(self, command: list[str], **options: Any) -> None:
        self.handle = ctypes.c_void_p(_checked(_kernel.CreateJobObjectW(None, None)))
        self._limit(_BREAKAWAY_OK | _KILL_ON_CLOSE)
        # It must not start a child before it is in the job.
        self.process = subprocess.Popen(command, creationflags=_CREATE_SUSPENDED, **options)
        process = ctypes.c_void_p(int(self.process._handle))  # type: ignore[attr-defined]
        try:
            _checked(_kernel.AssignProcessToJobObject(self.handle, process))
        except OSError:
            self.process.kill()
            raise
        ctypes.WinDLL('ntdll').NtResumeProcess(process)

    def __enter__(self) -> Job:
        return self

    def __exit__(self, error_class: object, *details: object) -> None:
        if error_class is None:
            # What the command meant to leave running lives on.
            self._limit(_BREAKAWAY_OK)
        _kernel.CloseHandle(self.handle)

    def processor_seconds(self) -> float:
        accounting = self._query(_ACCOUNTING_CLASS, _Accounting())
        return float(accounting.user_time + accounting.kernel_time) / _TICKS_PER_SECOND

    def peak_bytes(self) -> int:
        """The most memory that one of its processes had committed."""
        return int(self._query(_LIMITS_CLASS, _Limits()).peak_process_memory)

    def _limit(self, flags: int) -> None:
        limits = _Limits(flags=flags)
        _checked(
            _kernel.SetInformationJobObject(self.handle, _LIMITS_CLASS, ctypes.byref(limits), ctypes.sizeof(limits))
        )

    def _query(self, kind: int, answer: ctypes.Structure) -> Any:
        _checked(
            _kernel.QueryInformationJobObject(self.handle, kind, ctypes.byref(answer), ctypes.sizeof(answer), None)
        )
        return answer
