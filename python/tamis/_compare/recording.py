"""Records a call on the reference: its arguments, what each hook was given and gave back, and its outcome."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextvars import ContextVar
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from .classes import LEAF_IDS
from .engines import Unrepeatable, reference_is_at_most
from .intercepting import CallInterceptor, Finish, NextCall, Stopwatch, is_for_the_program
from .snapshots import UNPRINTABLE, Snapshot, Snapshotter

if TYPE_CHECKING:
    from .schemas import InstrumentedSchema

# What stands for a call's `context` and a hook's handler in snapshots. No engine looks into the context.
CONTEXT = object()
HANDLER = object()

_HANDLER_CLASSES = ('ValidatorCallable', 'AssignmentValidatorCallable', 'SerializationCallable')
_INFO_ATTRIBUTES = {
    'ValidationInfo': ('config', 'context', 'data', 'field_name', 'mode'),
    'SerializationInfo': (
        *('mode', 'include', 'exclude', 'context', 'by_alias', 'exclude_unset', 'exclude_defaults', 'exclude_none'),
        *('round_trip', 'serialize_as_any', 'polymorphic_serialization', 'field_name'),
        # Older cores give `exclude_none` for it, which makes no difference to a hook that does not read it.
        *(() if reference_is_at_most('2.46.5') else ('exclude_computed_fields',)),
    ),
}
_ENGINE_MODULE = 'pydantic_core._pydantic_core'
# How many arbitrary objects deep `from_attributes` is followed.
_ATTRIBUTE_DEPTH = 4

_current: ContextVar[Recording | None] = ContextVar('tamis_compare', default=None)


class HookId(NamedTuple):
    """Names a hook without keeping it alive. A function goes by its id, and a method or property by its name."""

    name: str
    identity: int = 0


class Outcome(NamedTuple):
    # The result or the exception.
    value: Snapshot
    was_raised: bool
    # The arguments afterwards, as far as the call may change them.
    arguments: Snapshot


class Call:
    """A call of the engine, of a hook by the engine, or of a handler by a hook."""

    def __init__(self, arguments: Snapshot, hook: HookId | None = None) -> None:
        self.arguments = arguments
        self.hook = hook
        # The calls that it made: the engine and a handler call hooks, and a hook calls its handler.
        self.inner: list[Call] = []
        self.outcome: Outcome | None = None


def is_handler(value: object) -> bool:
    return type(value).__name__ in _HANDLER_CLASSES and type(value).__module__ == _ENGINE_MODULE


def hook_arguments(args: tuple[Any, ...], kwargs: dict[str, Any] | None, context: object) -> list[Any]:
    """A hook's arguments as plain values, which are alike on both engines."""

    def plain(value: Any) -> Any:
        cls = type(value)
        if id(cls) in LEAF_IDS:
            return value
        if value is context:
            return CONTEXT
        if is_handler(value):
            return HANDLER
        if cls.__name__ in _INFO_ATTRIBUTES and cls.__module__ == _ENGINE_MODULE:
            return {name: plain(getattr(value, name, None)) for name in _INFO_ATTRIBUTES[cls.__name__]}
        return value

    return [*map(plain, args), kwargs]


def take_outcome(snapshotter: Snapshotter, result: object, error: BaseException | None, arguments: object) -> Outcome:
    value, arguments = snapshotter.take((result if error is None else error, arguments)).parts
    return Outcome(value, error is not None, arguments)


def target_of(function: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> object:
    """The instance that a call of the engine writes to."""
    if function.endswith('validate_assignment'):
        return args[0] if args else kwargs.get('obj')
    return kwargs.get('self_instance')


class Recording:
    def __init__(self, function: str, instrumented: InstrumentedSchema | None, kwargs: dict[str, Any]) -> None:
        self.function = function
        self.is_dump = 'to_' in function
        self.instrumented = instrumented
        self.stopwatch = Stopwatch()
        reads_attributes = kwargs.get('from_attributes') is True or (instrumented and instrumented.reads_attributes)
        self.snapshotter = Snapshotter(_ATTRIBUTE_DEPTH if reads_attributes else 0)
        # A validation mostly takes instances as they are, so copying all that they hold would be wasted.
        reads_instances = self.is_dump or reads_attributes or (instrumented and instrumented.revalidates)
        self.model_levels = math.inf if reads_instances else 2
        self.context = kwargs.get('context')
        self.fallback: WatchedHook | None = None
        self.call = Call(None)
        # The call of the engine or of a handler that is running, or None while other code is.
        self.running: Call | None = None
        # Why the call cannot be compared.
        self.skip_reason: str | None = None
        # The calls of hooks that have not returned, by id.
        self.open_hooks: dict[int, Call] = {}

    def keywords(self) -> dict[str, Snapshot]:
        parts = self.call.arguments.parts[1].parts
        return dict(zip(parts[::2], parts[1::2], strict=True))

    def attempt(self, work: Callable[..., Any], *args: Any) -> Any:
        """Whatever goes wrong in recording is a reason to skip the call, and never the program's problem."""
        if self.skip_reason is None:
            try:
                return work(*args)
            except BaseException as error:
                self.skip_reason = reason_for(error)
        return None

    def watch(
        self, args: tuple[Any, ...], kwargs: dict[str, Any], then: Callable[[Recording], None]
    ) -> tuple[dict[str, Any], Finish]:
        """Begins the call. `args` has no `self`. Gives the keywords to call it with, and the interceptor's `finish`."""
        shown = dict(kwargs)
        if id(type(self.context)) not in LEAF_IDS:
            shown['context'] = CONTEXT
        if callable(kwargs.get('fallback')):
            self.fallback = WatchedHook.around(shown.pop('fallback'))
            kwargs = {**kwargs, 'fallback': self.fallback}
        self.call.arguments = self.attempt(
            partial(self.snapshotter.take, model_levels=self.model_levels), (args, shown)
        )
        outer = _current.get()
        token = _current.set(self)

        def finish(result: Any, error: BaseException | None, elapsed: int) -> None:
            _current.reset(token)
            self.running = None
            self.stopwatch.pause(elapsed)
            self.end(self.call, result, error, target_of(self.function, args, kwargs))
            if outer is not None and self.skip_reason == UNPRINTABLE:
                # The exception may be on its way to the outer call, inside a `ValidationError`.
                outer.skip_reason = UNPRINTABLE
            try:
                then(self)
            finally:
                # A hook's frame holds its handler, which holds this: a cycle, if the hook's exception were kept.
                self.call, self.context, self.fallback, self.instrumented = Call(None), None, None, None

        self.running = self.call
        self.stopwatch.resume()
        return kwargs, finish

    def end(self, call: Call, result: object, error: BaseException | None, arguments: object) -> None:
        if error is not None and not isinstance(error, Exception) and type(error).__name__ != 'PanicException':
            self.skip_reason = self.skip_reason or 'it was interrupted'
        call.outcome = self.attempt(take_outcome, self.snapshotter, result, error, arguments)

    def watch_hook(self, hook: HookId, args: tuple[Any, ...], kwargs: Any, elapsed: int) -> tuple[Any, Finish]:
        """Gives the arguments to call the hook with, and the interceptor's `finish`."""
        caller, self.running = self.running, None
        assert caller is not None
        self.stopwatch.pause(elapsed)
        arguments = self.attempt(hook_arguments, args, kwargs, self.context)
        call = Call(self.attempt(self.snapshotter.take, arguments), hook)
        if self.skip_reason is None:
            caller.inner.append(call)
        self.open_hooks[id(call)] = call

        def finish(result: Any, error: BaseException | None, elapsed: int) -> None:
            self.stopwatch.pause()
            self.end(call, result, error, arguments)
            self.open_hooks.pop(id(call), None)
            self.running = caller
            self.stopwatch.resume()

        watched = [
            CallInterceptor(value, partial(self._watch_handler, id(call), value)) if is_handler(value) else value
            for value in args
        ]
        self.stopwatch.resume()
        return tuple(watched), finish

    def _watch_handler(self, hook_key: int, handler: Any, args: Any, kwargs: Any, elapsed: int) -> NextCall | None:
        hook_call = self.open_hooks.get(hook_key)
        if hook_call is None or _current.get() is not self or self.running is not None:
            self.skip_reason = self.skip_reason or 'a handler is called from outside its hook'
            return None
        self.stopwatch.pause()
        call = Call(self.attempt(self.snapshotter.take, (args, kwargs or {})))
        hook_call.inner.append(call)

        def finish(result: Any, error: BaseException | None, elapsed: int) -> None:
            self.running = None
            self.stopwatch.pause(elapsed)
            self.end(call, result, error, None)
            self.stopwatch.resume()

        self.running = call
        self.stopwatch.resume()
        return NextCall(handler, args, kwargs, finish)


def engine_recording() -> Recording | None:
    """The recording whose engine is running, and so is the caller of a hook."""
    recording = _current.get()
    return recording if recording is not None and recording.running is not None else None


def reason_for(error: BaseException) -> str:
    """Why a call is not compared, given what stopped it. An exception that is meant for the program is raised again."""
    if isinstance(error, Unrepeatable):
        return str(error)
    if is_for_the_program(error):
        raise error
    if isinstance(error, RecursionError):
        return 'it is nested too deeply to copy'
    return f'a value cannot be copied ({type(error).__name__})'


class WatchedHook(CallInterceptor):
    """Takes the place of a function in the reference's schema."""

    __slots__ = ('hook_id', 'last_repr')
    hook_id: HookId
    last_repr: str

    @classmethod
    def around(cls, function: Any, hook: HookId | None = None) -> WatchedHook:
        name = getattr(function, '__name__', None)
        hook_id = hook or HookId(name if type(name) is str else '', id(function))

        def observe(args: Any, kwargs: Any, elapsed: int) -> NextCall | None:
            recording = engine_recording()
            if recording is None:
                return None
            args, finish = recording.watch_hook(hook_id, args, kwargs, elapsed)
            return NextCall(function, args, kwargs, finish)

        watched = cls(function, observe)
        watched.hook_id, watched.last_repr = hook_id, ''
        return watched

    def __eq__(self, other: object) -> bool:
        """So that an instrumented schema equals its original."""
        return other is self or other is self.__wrapped__

    def __hash__(self) -> int:
        return id(self.__wrapped__)

    def __repr__(self) -> str:
        """Engines name a function by this if it has no `__name__`. The sandbox must not ask the function again."""
        self.last_repr = repr(self.__wrapped__)
        return self.last_repr
