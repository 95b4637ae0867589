"""Repeats a recorded call in a sandbox, where each hook does what the recording says."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import Any, NoReturn

from .differences import ABSENT, Differ, Difference
from .intercepting import CallInterceptor, NextCall, Stopwatch, is_for_the_program
from .recording import (
    CONTEXT,
    Call,
    HookId,
    Outcome,
    Recording,
    hook_arguments,
    is_handler,
    reason_for,
    take_outcome,
    target_of,
)
from .sandbox import BuildRefused, Rebuilder, Sandbox
from .snapshots import Node, Snapshotter


class _Stop(BaseException):
    """Unwinds the engine, once the replay has found a difference or a reason to skip the call."""


class Replay:
    def __init__(self, sandbox: Sandbox, recording: Recording) -> None:
        self.sandbox = sandbox
        self.recording = recording
        self.rebuilder = Rebuilder(sandbox, is_for_dump=recording.is_dump)
        self.snapshotter = Snapshotter(0)
        self.stopwatch = Stopwatch()
        # The hooks that the running call of the engine or of a handler has yet to call.
        self.awaited: deque[Call] = deque()
        self.raised: list[BaseException] = []
        self.differences: list[Difference] = []
        self.skip_reason: str | None = None
        # What the engine gave for the whole call, or for the handler at which the replay stopped.
        self.outcome: Outcome | None = None

    def run(self, **overrides: Any) -> Replay:
        recording, sandbox = self.recording, self.sandbox
        outer, sandbox.replay = sandbox.replay, self
        try:
            receiver = () if recording.instrumented is None else (sandbox.build(recording.instrumented),)
            args, kwargs = self.rebuilder.rebuild(recording.call.arguments)
            if recording.fallback is not None:
                kwargs['fallback'] = sandbox.hook(recording.fallback)
            function = sandbox.engine.functions[recording.function]
            target = target_of(recording.function, args, kwargs)
            self._repeat(recording.call, function, (*receiver, *args), kwargs | overrides, target)
        except _Stop:
            pass
        except BuildRefused as error:
            self.differences = [Difference('schema', ABSENT, str(error))]
        except BaseException as error:
            self.skip_reason = self.skip_reason or reason_for(error)
        finally:
            sandbox.replay = outer
            # A traceback leads to the program's frames. In a cycle, it would keep their variables alive.
            for raised in self.raised:
                raised.__traceback__ = raised.__context__ = None
        return self

    @property
    def agrees(self) -> bool:
        return not self.differences and self.skip_reason is None

    def _repeat(self, call: Call, function: Callable[..., Any], args: Any, kwargs: Any, target: object) -> None:
        """Calls the engine or a handler, and stops unless it does as recorded."""

        def observe(args: Any, kwargs: Any, elapsed: int) -> NextCall:
            self.stopwatch.resume()
            return NextCall(function, args, kwargs, lambda result, error, elapsed: self.stopwatch.pause(elapsed))

        outer, self.awaited = self.awaited, deque(call.inner)
        try:
            result = CallInterceptor(function, observe)(*args, **kwargs)
        except BaseException as error:
            if is_for_the_program(error):
                raise
            self.raised.append(error)
            self._check(call, None, error, target)
        else:
            self._check(call, result, None, target)
        self.awaited = outer

    def _check(self, call: Call, result: object, error: BaseException | None, target: object) -> None:
        if not self.agrees:
            raise _Stop
        assert call.outcome is not None
        self.outcome = take_outcome(self.snapshotter, result, error, target)
        differ = Differ(self.rebuilder.objects)
        differ.outcomes(call.outcome, self.outcome, is_json=self.recording.function.endswith('to_json'))
        if self.awaited:
            hook = self.awaited[0].hook
            self._stop(differ.found or [Difference('hook calls', hook and hook.name, ABSENT)], hook)
        if differ.found:
            self._stop(differ.found, None)

    def _stop(self, differences: list[Difference], hook: HookId | None) -> NoReturn:
        self.differences = [difference._replace(hook=hook) for difference in differences]
        raise _Stop

    def observe_hook(self, hook: HookId, args: Any, kwargs: Any, elapsed: int) -> NextCall:
        self.stopwatch.pause(elapsed)
        if not self.agrees:
            raise _Stop
        try:
            value, was_raised = self._replay_hook(hook, args, kwargs)
        except _Stop:
            raise
        except BaseException as error:
            self.skip_reason = self.skip_reason or reason_for(error)
            raise _Stop from None
        if was_raised:
            self.raised.append(value)
        return NextCall(_raise if was_raised else _identity, (value,), None, lambda *_: self.stopwatch.resume())

    def _replay_hook(self, hook: HookId, args: Any, kwargs: Any) -> tuple[Any, bool]:
        call = self.awaited.popleft() if self.awaited else None
        if call is None or call.hook != hook:
            awaited = call.hook if call else None
            self._stop([Difference('hook calls', awaited.name if awaited else ABSENT, hook.name)], awaited or hook)
        given: Node = self.snapshotter.take(hook_arguments(args, kwargs, CONTEXT))
        differ = Differ(self.rebuilder.objects)
        for pair in zip(call.arguments.parts, given.parts, strict=False):
            differ.values(*pair)
        if differ.found:
            self._stop(differ.found, hook)
        for handler_call in call.inner:
            handler_args, handler_kwargs = self.rebuilder.rebuild(handler_call.arguments)
            self._repeat(handler_call, next(filter(is_handler, args)), handler_args, handler_kwargs, None)
        assert call.outcome is not None
        self.rebuilder.rebuild(call.outcome.arguments)
        return self.rebuilder.rebuild(call.outcome.value), call.outcome.was_raised


def _identity(value: object) -> object:
    return value


def _raise(error: BaseException) -> NoReturn:
    raise error
