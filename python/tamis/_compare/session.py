"""Attaches the comparison to pydantic-core, and counts what comes of each call."""

from __future__ import annotations

import atexit
import gc
import json
import os
import random
from _thread import RLock
from functools import partial
from time import process_time_ns, thread_time_ns
from types import ModuleType
from typing import Any

from .engines import FUNCTIONS, METHODS, REFERENCE, Unrepeatable
from .findings import findings_of, skip_of
from .intercepting import CallInterceptor, NextCall
from .recording import Recording, engine_recording, reason_for
from .schemas import InstrumentedSchema, instrumented_schema_of, reduce_plainly, schema_of
from .tally import Tally, Totals
from .verdicts import Verdict, judge

# A thread waits no longer than this for another's replay, which could be waiting for it in a finalizer.
_LONGEST_WAIT = 5
# So many of a process's calls go by before tamis's code is in memory and in the processor's caches.
_COLD_CALLS = 100


class Session:
    def __init__(self, settings: str) -> None:
        options = json.loads(settings)
        self.folder: str = options['folder']
        self.sample: float = options['sample']
        self.show_values: bool = options['show_values']
        # A parent's stays open after a fork, since the program may have given its descriptor's number to another file.
        self.tallies: list[Tally] = []
        self._start_process()

    def _start_process(self) -> None:
        self.tally = Tally(self.folder)
        self.tallies.append(self.tally)
        self.rng = random.Random()
        # The sandboxes serve one call at a time.
        self.lock = RLock()

    def attach(self, package: ModuleType, loading_time: int) -> None:
        for builder, methods in METHODS.items():
            cls: Any = REFERENCE.functions[builder]
            for method in methods:
                setattr(cls, method, self._watched(f'{builder}.{method}'))
            cls.__reduce__ = reduce_plainly
            setattr(package, builder, self._watched_class(builder))
        for function in FUNCTIONS:
            setattr(package, function, self._watched(function))
        if hasattr(os, 'register_at_fork'):
            os.register_at_fork(after_in_child=self._start_process)
        # Most collections are caused by the copies.
        gc.callbacks.append(CallInterceptor.note_collection)
        atexit.register(self._add, Totals())
        self._add(Totals(overhead=loading_time))

    def _add(self, totals: Totals) -> None:
        self.tally.add(totals, process_time_ns())

    def _watched_class(self, builder: str) -> type:
        """Stands for `SchemaValidator` or `SchemaSerializer`, and makes real ones, since the engine needs those."""
        real: Any = REFERENCE.functions[builder]

        def observe(args: Any, kwargs: Any, elapsed: int) -> NextCall:
            started = thread_time_ns()
            others = dict(kwargs or {})
            schema = args[1] if len(args) > 1 else others.pop('schema', None)
            try:
                if type(schema) is dict:
                    instrumented = InstrumentedSchema(builder, schema, args[2:], others)
                    self._add(Totals(overhead=thread_time_ns() - started))
                    return NextCall(real, (instrumented, *args[2:]), others, None)
            except BaseException as error:
                # The reference says what is wrong with the schema. If nothing is, its calls are skipped.
                reason_for(error)
            return NextCall(real, args[1:], kwargs, None)

        class Builder(type):
            __call__ = CallInterceptor(lambda cls, /, *args, **kwargs: real(*args, **kwargs), observe)

            def __instancecheck__(cls, value: object) -> bool:
                return isinstance(value, real)

            def __subclasscheck__(cls, other: type) -> bool:
                return other is cls or issubclass(other, real)

            def __getattr__(cls, name: str) -> Any:
                return getattr(real, name)

        return Builder(builder, (), {'__module__': 'pydantic_core'})

    def _watched(self, function: str) -> CallInterceptor:
        return CallInterceptor(REFERENCE.functions[function], partial(self._observe, function))

    def _observe(self, function: str, args: Any, kwargs: Any, elapsed: int) -> NextCall | None:
        outer = engine_recording()
        if outer is not None:
            outer.skip_reason = outer.skip_reason or "the engine runs the program's code in a way that is not recorded"
        if self.sample < 1 and self.rng.random() >= self.sample:
            return None
        is_method = '.' in function
        instrumented = instrumented_schema_of(args[0]) if is_method and args else None
        if is_method and instrumented is None:
            reason = 'its validator or serializer was unpickled, or built in another way that is not watched'
            self.tally.skip(skip_of(function, schema_of(args[0]) if args else None, reason))
            return None
        recording = Recording(function, instrumented, kwargs or {})
        kwargs, finish = recording.watch(args[is_method:], kwargs or {}, self._compare)
        return NextCall(REFERENCE.functions[function], args, kwargs, finish)

    def _compare(self, recording: Recording) -> None:
        totals = Totals(untimed_time=recording.stopwatch.engine)
        try:
            differences, times = self._judge(recording)
            if differences:
                for finding in findings_of(recording, differences, show_values=self.show_values):
                    self.tally.find(finding)
            if times is None:
                totals = totals._replace(compared=1)
            else:
                totals = Totals(1, 1, times.reference, times.tamis, longest_time=times.reference)
        except BaseException as error:
            self.tally.skip(skip_of(recording.function, recording.instrumented, reason_for(error)))
        recording.stopwatch.resume()
        self._add(totals._replace(overhead=recording.stopwatch.overhead))

    def _judge(self, recording: Recording) -> Verdict:
        lock = self.lock
        if not lock.acquire(timeout=_LONGEST_WAIT):
            raise Unrepeatable("another thread's comparison took too long")
        try:
            return judge(recording, is_cold=self.sample < 1 or self.tally.totals.compared < _COLD_CALLS)
        finally:
            lock.release()
