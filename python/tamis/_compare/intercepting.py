"""The tools that watch a call from outside: interceptors, which add no Python frame, and the stopwatch."""

from __future__ import annotations

import signal
import sys
from collections.abc import Callable
from time import thread_time_ns
from types import MethodType
from typing import Any, NamedTuple, TypeAlias

from .. import _core

# Takes the result, the exception, and the nanoseconds since an interceptor last handed over control.
Finish: TypeAlias = Callable[[Any, BaseException | None, int], None]

# Windows counts a thread's time in ticks of 16 ms.
_HAS_FINE_THREAD_CLOCK = sys.platform != 'win32'


class NextCall(NamedTuple):
    """An observer's answer to an interceptor: the call to make."""

    function: Callable[..., Any]
    args: tuple[Any, ...]
    kwargs: dict[str, Any] | None
    finish: Finish | None


class CallInterceptor(_core.CallInterceptor):
    """Looks like its function, and is pickled as it."""

    __slots__ = ()

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        return self if instance is None else MethodType(self, instance)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.__wrapped__, name)

    def __repr__(self) -> str:
        return repr(self.__wrapped__)

    def __reduce_ex__(self, protocol: object) -> Any:
        return pickled_as(self.__wrapped__)


def pickled_as(value: object) -> tuple[Any, ...]:
    """A result for `__reduce_ex__` that loads as `value`, also where tamis is not installed."""
    return list.pop, ([value],)


class Stopwatch:
    """Divides a call's nanoseconds between the engine and the comparison. What is left is the hooks'."""

    def __init__(self) -> None:
        self.engine = 0
        self.overhead = 0
        self.mark = thread_time_ns()

    def pause(self, engine_time: int = 0) -> None:
        """Control has come to the comparison, after the engine has run for so long by the wall clock."""
        now = thread_time_ns()
        if _HAS_FINE_THREAD_CLOCK:
            # The thread may have waited for a processor. Its own clock leaves that out, but is too dear to be exact.
            engine_time = min(engine_time, now - self.mark)
        self.engine += max(0, engine_time)
        self.mark = now

    def resume(self) -> None:
        now = thread_time_ns()
        # The clock starts again if a hook forks.
        self.overhead += max(0, now - self.mark)
        self.mark = now


def is_for_the_program(error: BaseException) -> bool:
    """Whether an exception that surfaced in our code is an interrupt, or comes from a signal handler."""
    if isinstance(error, (KeyboardInterrupt, SystemExit)):
        return True
    handlers = [getattr(signal.getsignal(number), '__code__', None) for number in signal.valid_signals()]
    traceback = error.__traceback__
    while traceback is not None and traceback.tb_frame.f_code not in handlers:
        traceback = traceback.tb_next
    return traceback is not None
