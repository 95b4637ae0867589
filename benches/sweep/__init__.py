"""Looks for slow paths: every schema type, over its inputs, options and widths, at a usual size and at ten times that.

It prints the jobs on which tamis is slower than pydantic-core, and those whose time grows faster than their input.
A job is named `sweep/CASE/JOB`, so `--only sweep/model` or `--only 'sweep/.*/to_json'` chooses some.
"""

from dataclasses import dataclass
from statistics import geometric_mean, median

from .. import tables
from ..harness import REFERENCE, Bench, Figures
from . import containers, documents, records, scalars, unions  # noqa: F401  They register their cases.
from .jobs import CASES, JOB_NAMES, choose, prepare, run

ENGINES = (REFERENCE, 'tamis')
SCALE = 10
# Below this, a job's time is that of the call, which the section `everyday` measures.
SHORTEST_SECONDS = 5e-6
MOST_RATIO = 1.25
# Linear growth is ten times, and the processor's caches add to it.
MOST_GROWTH = 25
TURN_SECONDS = 0.001


@dataclass
class Result:
    name: str
    size: int
    seconds: Figures

    @property
    def ratio(self) -> float:
        return self.seconds['tamis'] / self.seconds[REFERENCE]

    @property
    def is_slower(self) -> bool:
        return self.ratio > 1 and self.seconds['tamis'] >= SHORTEST_SECONDS


def measure(bench: Bench, name: str, job: str, size: int) -> Result:
    """The least time of a few short turns. A job that looks slow gets more turns, in case the machine was."""
    digests, counts = set(), {}
    for engine in ENGINES:
        digest, seconds = bench.call(engine, choose, job)
        digests.add(digest)
        counts[engine] = max(1, round(TURN_SECONDS / seconds))
    if len(digests) > 1:
        raise SystemExit(f'The engines give different results for {name} at size {size}.')
    result = Result(name, size, dict.fromkeys(ENGINES, float('inf')))
    for turn in range(2 + bench.rounds):
        if turn >= 2 and not result.is_slower:
            break
        for engine in ENGINES:
            result.seconds[engine] = min(result.seconds[engine], bench.call(engine, run, counts[engine]))
    return result


def measure_case(bench: Bench, case: str) -> list[Result]:
    chosen = [job for job in JOB_NAMES if bench.measures(f'sweep/{case}/{job}')]
    results = []
    for size in (CASES[case].size, CASES[case].size * SCALE) if chosen else ():
        offered = [bench.call(engine, prepare, case, size) for engine in ENGINES][0]
        results += [measure(bench, f'{case}/{job}', job, size) for job in chosen if job in offered]
    return results


def print_slower(results: list[Result]) -> None:
    slower = sorted((result for result in results if result.is_slower), key=lambda result: -result.ratio)
    rows = [
        [
            result.name,
            str(result.size),
            *(tables.duration(result.seconds[engine]) for engine in ENGINES),
            tables.ratio(result.ratio) + (' (over the limit)' if result.ratio > MOST_RATIO else ''),
        ]
        for result in slower
    ]
    gains = [1 / result.ratio for result in results]
    note = (
        f'Of {len(results)} jobs, {len(slower)} take {tables.duration(SHORTEST_SECONDS)} or more and longer than on '
        f'{REFERENCE}, and {sum(result.ratio > MOST_RATIO for result in slower)} over {MOST_RATIO} times as long. '
        f'The median speed-up is {tables.ratio(median(gains))}, and the mean {tables.ratio(geometric_mean(gains))}.'
    )
    tables.print_table(f'Slower than {REFERENCE}', note, ['', 'size', *ENGINES, 'time ratio'], rows)


def print_superlinear(results: list[Result]) -> None:
    usual: dict[str, Result] = {}
    rows = []
    for result in results:
        first = usual.setdefault(result.name, result)
        growth = [result.seconds[engine] / first.seconds[engine] for engine in ENGINES]
        if growth[-1] > MOST_GROWTH:
            rows.append([result.name, *map(tables.ratio, growth)])
    note = f'Jobs that take over {MOST_GROWTH} times as long on tamis at {SCALE} times the size: {len(rows)}.'
    tables.print_table('Growing faster than the input', note, ['', *ENGINES], rows)


def report(bench: Bench) -> None:
    if not set(ENGINES) <= set(bench.engines):
        return
    results = [result for case in CASES for result in measure_case(bench, case)]
    if results:
        print_slower(results)
        print_superlinear(results)
