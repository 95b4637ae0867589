"""Files: `stream` and `write_stream` beside plain loops, `tamis check` in two processes, and very large files."""

import io
import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections import deque
from pathlib import Path
from typing import get_args

from pydantic import BaseModel, HttpUrl

from . import shapes, tables, worker
from .harness import Bench

User = shapes.small_models(BaseModel)
(Order,) = get_args(shapes.record_models(BaseModel))

CHECKED_BYTES = 400_000_000
CHECK_ROUNDS = 3


def user_lines() -> list[bytes]:
    user = json.loads(shapes.small().document)
    users = ({**user, 'id': n, 'name': f'User {n}', 'email': f'user{n}@example.com'} for n in range(10_000))
    return [json.dumps(user).encode() for user in users]


def order_lines() -> list[bytes]:
    return [json.dumps(order, ensure_ascii=False).encode() for order in json.loads(shapes.records(2).document)]


class Shop(BaseModel):
    id: int
    name: str
    url: HttpUrl


def shop_lines() -> list[bytes]:
    shops = ({'id': n, 'name': f'Shop {n}', 'url': f'https://example.org/shops/{n}'} for n in range(10_000))
    return [json.dumps(shop).encode() for shop in shops]


RECORDS = {'users': (User, user_lines), 'orders': (Order, order_lines)}
WRITTEN = {**RECORDS, 'shops': (Shop, shop_lines)}


def write_file(path: Path, lines: list[bytes], format: str, size: int = 0) -> int:
    """Repeats the lines until the file has about `size` bytes, and returns how many records it has."""
    start, separator, end = (b'[', b',\n', b']\n') if format == 'array' else (b'', b'\n', b'\n')
    block = separator.join(lines)
    repeats = max(1, size // len(block))
    with path.open('wb') as file:
        for repeat in range(repeats):
            file.write((separator if repeat else start) + block)
        file.write(end)
    return repeats * len(lines)


def reading_job(name: str, path: Path):
    """Each record is dropped once the next is read, as in any loop over a large file. The last hundred are compared."""
    model, _ = RECORDS[name]

    def loop():
        with path.open('rb') as file:
            return list(deque((model.model_validate_json(line) for line in file), maxlen=100))

    def stream():
        import tamis

        return list(deque((record for record in tamis.stream(model, path)), maxlen=100))

    return stream if worker.engine.startswith('tamis') else loop


def writing_job(name: str):
    """Into memory, since only `write_stream` would wait for the disk. It also checks that each record reads back."""
    model, make_lines = WRITTEN[name]
    records = [model.model_validate_json(line) for line in make_lines()]

    def loop():
        file = io.StringIO()
        for record in records:
            file.write(record.model_dump_json() + '\n')
        return file.getvalue()

    def write_stream():
        import tamis

        file = io.BytesIO()
        tamis.write_stream(model, records, file)
        return file.getvalue().decode()

    return write_stream if worker.engine.startswith('tamis') else loop


def check_seconds(path: Path, jobs: int, records: int) -> float:
    command = [sys.executable, '-m', 'tamis', 'check', f'{__name__}:Order', path, f'--jobs={jobs}', '--format=json']
    start = time.perf_counter()
    done = subprocess.run(command, cwd=Path(__file__).resolve().parents[1], capture_output=True, check=True)
    seconds = time.perf_counter() - start
    if json.loads(done.stdout)['summary']['records'] != records:
        sys.exit(f'tamis check --jobs {jobs} did not see all {records} records: {done.stdout!r}')
    return seconds


def stream_cost(path: Path, records: int, model: type = Order) -> tuple[float, int]:
    """Processor seconds, and by how many bytes the peak resident size grew."""
    import tamis

    def peak() -> int:
        # Unlike getrusage, this does not start from the peak of the parent process.
        if os.path.exists('/proc/self/status'):
            return 1024 * int(Path('/proc/self/status').read_text().partition('VmHWM:')[2].split()[0])
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss

    stream = tamis.stream(model, path)
    before, start = peak(), time.process_time()
    if sum(1 for _ in stream) != records:
        sys.exit(f'tamis.stream did not yield all {records} records of {path}')
    return time.process_time() - start, peak() - before


def report_reading(bench: Bench, path: Path) -> None:
    rows = {}
    for name, (_, make_lines) in RECORDS.items():
        if bench.wants(f'streaming/{name}'):
            label = f'{write_file(path, make_lines(), "lines"):,} {name}'
            rows[label] = bench.time(f'streaming/{name}', bench.pydantic_engines, reading_job, name, path)
    note = '`tamis.stream(Model, path)`, and on pydantic-core a loop of `Model.model_validate_json(line)`.'
    tables.print_speeds('Streaming JSON Lines', note, rows)


def report_writing(bench: Bench) -> None:
    rows = {name: bench.time(f'streaming/write/{name}', bench.pydantic_engines, writing_job, name) for name in WRITTEN}
    note = '`tamis.write_stream(Model, records, file)`, and on pydantic-core a loop of `record.model_dump_json()`.'
    tables.print_speeds('Writing JSON Lines', note, rows)


def report_jobs(bench: Bench, path: Path) -> None:
    rows = []
    for format in ('lines', 'array'):
        if bench.measures(f'streaming/jobs/{format}'):
            records = write_file(path, order_lines(), format, CHECKED_BYTES)
            rounds = [[check_seconds(path, jobs, records) for jobs in (1, 2)] for _ in range(CHECK_ROUNDS)]
            one, two = map(statistics.median, zip(*rounds, strict=True))
            rows.append([format, tables.duration(one), tables.duration(two), tables.ratio(one / two)])
    if rows:
        note = f'`tamis check` on {CHECKED_BYTES // 10**6} MB of orders, by the clock, start-up included.'
        tables.print_table('Checking in two processes', note, ['', '--jobs 1', '--jobs 2', 'speed-up'], rows)


def report_large(bench: Bench, path: Path, size: int) -> None:
    rows = []
    for format in ('lines', 'array'):
        name = f'streaming/large/{format}'
        for part in (size // 10, size) if bench.measures(name) else ():
            records = write_file(path, order_lines(), format, part)
            seconds, growth = bench.measure_fresh(name, ['tamis'], stream_cost, path, records)['tamis']
            megabytes = path.stat().st_size / 1e6
            speed = f'{megabytes / seconds:.0f} MB/s'
            rows.append([f'{format}, {megabytes:,.0f} MB', tables.duration(seconds), speed, tables.size(growth)])
    if rows:
        note = '`tamis.stream` over orders. Time is linear if both sizes go at one speed.'
        tables.print_table('Very large files', note, ['', 'time', 'speed', 'growth of peak memory'], rows)


def report(bench: Bench) -> None:
    with tempfile.TemporaryDirectory(prefix='tamis-bench-') as folder:
        path = Path(folder, 'records')
        report_reading(bench, path)
        report_writing(bench)
        if 'tamis' in bench.engines:
            report_jobs(bench, path)
            if bench.large_file_bytes:
                report_large(bench, path, bench.large_file_bytes)
