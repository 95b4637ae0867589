"""Whether time and memory grow in proportion to the input."""

from . import memory, shapes, tables
from .harness import Bench, Figures
from .throughput import JOBS, make_job


def growth(once: Figures, tenfold: Figures) -> Figures:
    return {engine: tenfold[engine] / once[engine] for engine in once}


def report(bench: Bench) -> None:
    rows = {}
    for name, make, scale in (('records', shapes.records, 1), ('reply', shapes.reply, 5)):
        if not any(bench.wants(f'scaling/{name}/{job}') for job in (*JOBS, 'memory')):
            continue
        sizes = make(scale), make(10 * scale)
        for job in JOBS:
            times = [bench.time(f'scaling/{name}/{job}', bench.pydantic_engines, make_job, s, job) for s in sizes]
            rows[f'{name} {job}'] = growth(*times)
        if memory.CAN_READ_RESIDENT:
            peaks = [
                bench.measure_fresh(f'scaling/{name}/memory', bench.pydantic_engines, memory.peak_and_result_bytes, s)
                for s in sizes
            ]
            rows[f'{name} peak memory'] = growth(*({engine: peak for engine, (peak, _) in p.items()} for p in peaks))
    note = 'The cost of 10,000 items over that of 1,000. Linear is 10x, plus what the caches and the collector add.'
    tables.print_figures('Ten times the input', note, rows, tables.ratio)
