"""Whether two threads that share their models do twice the work of one. It needs a build without the GIL."""

import json
import statistics
import sys
import threading
import time
from collections.abc import Callable
from typing import get_args

from . import shapes, tables
from .harness import Bench
from .throughput import JOBS, engine_functions, make_job

SECONDS = 0.25


def calls_per_second(jobs: list[Callable[[], Callable]]) -> float:
    """Runs each job on a thread of its own, and counts the calls of all."""
    start = threading.Barrier(len(jobs))
    rates = []

    def work(make: Callable[[], Callable]) -> None:
        job = make()
        start.wait()
        begun, calls = time.perf_counter(), 0
        while (elapsed := time.perf_counter() - begun) < SECONDS:
            job()
            calls += 1
        rates.append(calls / elapsed)

    threads = [threading.Thread(target=work, args=(make,)) for make in jobs]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    return sum(rates)


def gain_of_two(make: Callable[[], Callable], rounds: int) -> float:
    return statistics.median(calls_per_second([make, make]) / calls_per_second([make]) for _ in range(rounds))


def gain_in_bulk(job: str, rounds: int) -> float:
    shape = shapes.reply()
    functions = engine_functions(shape)
    # As in a server, the models are shared and each thread has its own request.
    return gain_of_two(lambda: make_job(shape, job, functions), rounds)


def gain_one_by_one(dump: str, rounds: int) -> float:
    """Each call validates one order and dumps it, through the one model class."""
    from pydantic import BaseModel

    (order,) = get_args(shapes.record_models(BaseModel))
    document = json.dumps(json.loads(shapes.records().document)[0])

    def make() -> Callable[[], object]:
        own_document = document.encode()
        return lambda: getattr(order.model_validate_json(own_document), dump)()

    return gain_of_two(make, rounds)


def report(bench: Bench) -> None:
    if getattr(sys, '_is_gil_enabled', lambda: True)():
        return
    rows = {job: bench.measure_fresh(f'threads/{job}', bench.engines, gain_in_bulk, job, bench.rounds) for job in JOBS}
    note = 'Calls a second by two threads over those by one, on the `reply` shape.'
    tables.print_figures('Two threads', note, rows, tables.ratio)
    rows = {
        f'model_validate_json and {dump}': bench.measure_fresh(
            f'threads/one class/{dump}', bench.pydantic_engines, gain_one_by_one, dump, bench.rounds
        )
        for dump in ('model_dump_json', 'model_dump')
    }
    note = 'The same ratio, where each call validates and dumps one order of the `records` shape.'
    tables.print_figures('Two threads and one model class', note, rows, tables.ratio)
