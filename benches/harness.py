"""Gives the engines turns at a job, after checking that their results are equal."""

import argparse
import statistics
import sys
from collections.abc import Callable, Sequence
from contextlib import closing
from typing import Any

from . import worker
from .worker import Worker

REFERENCE = 'pydantic-core'
ENGINES = (REFERENCE, 'tamis', 'tamis-portable', 'msgspec')
# Short turns, so that a change in the machine's speed falls on every engine alike.
TURN_SECONDS = 0.025

Figures = dict[str, float]
"""One measurement for each engine."""


class Bench:
    def __init__(self, options: argparse.Namespace) -> None:
        self.data = options.data
        self.rounds = options.rounds
        self.large_file_bytes = int(options.large_file * 1e9)
        self.engines = [engine for engine in ENGINES if engine in options.engines]
        self.pydantic_engines = [engine for engine in self.engines if engine != 'msgspec']
        self.chosen: list[str] = []
        self._only = options.only
        self._workers: dict[str, Worker] = {}

    def __enter__(self) -> 'Bench':
        return self

    def __exit__(self, *exception: object) -> None:
        for process in self._workers.values():
            process.close()

    def wants(self, name: str) -> bool:
        if self._only.search(name):
            self.chosen.append(name)
        return name in self.chosen

    def measures(self, name: str) -> bool:
        """Like `wants`, for work that is only worth doing if its figure is printed."""
        return self.wants(name)

    def call(self, engine: str, function: Callable[..., Any], *arguments: object) -> Any:
        """Calls a module-level function in the engine's process."""
        if engine not in self._workers:
            self._workers[engine] = Worker(engine)
        return self._workers[engine].call(function, *arguments)

    def measure_fresh(
        self, name: str, engines: Sequence[str], function: Callable[..., Any], *arguments: object
    ) -> dict:
        """Calls a function in a new process for each engine, where no earlier job has left memory to reuse."""
        figures = {}
        for engine in engines if self.measures(name) else ():
            with closing(Worker(engine)) as process:
                figures[engine] = process.call(function, *arguments)
        return figures

    def time(self, name: str, engines: Sequence[str], make_job: Callable[..., Any], *arguments: object) -> Figures:
        """The median seconds of the job that `make_job(*arguments)` returns. Empty if the job was not chosen."""
        if not self.wants(name):
            return {}
        for engine in engines:
            self.call(engine, worker.prepare, make_job, *arguments)
        self._check_equal(name, engines)
        counts = {engine: self._runs_per_turn(engine) for engine in engines}
        turns: dict[str, list[float]] = {engine: [] for engine in engines}
        for round_number in range(self.rounds):
            for engine in engines if round_number % 2 else reversed(engines):
                turns[engine].append(self.call(engine, worker.run, counts[engine]))
        return {engine: statistics.median(seconds) for engine, seconds in turns.items()}

    def _check_equal(self, name: str, engines: Sequence[str]) -> None:
        results = {engine: self.call(engine, worker.check) for engine in engines}
        exact = {result.exact for engine, result in results.items() if engine != 'msgspec'}
        if len(exact) > 1 or len({result.content for result in results.values()}) > 1:
            sys.exit(f'The engines give different results for {name}: {results}')

    def _runs_per_turn(self, engine: str) -> int:
        count = 1
        while (seconds := self.call(engine, worker.run, count)) * count < TURN_SECONDS / 10:
            count *= 5
        return max(1, round(TURN_SECONDS / seconds))


class Repeater(Bench):
    """Runs the timed jobs in this process, where a profiler sees them, and measures nothing."""

    def __init__(self, options: argparse.Namespace) -> None:
        super().__init__(options)
        self._count = options.repeat

    def measures(self, name: str) -> bool:
        return False

    def time(self, name: str, engines: Sequence[str], make_job: Callable[..., Any], *arguments: object) -> Figures:
        if engines and self.wants(name):
            worker.prepare(make_job, *arguments)
            worker.run(self._count)
            print(f'{name}: ran {self._count} times')
        return {}
