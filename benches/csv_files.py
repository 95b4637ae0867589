"""CSV: `tamis.stream` beside `csv.DictReader` with `model_validate`, and its memory as the file grows."""

import csv
import random
import tempfile
from collections import deque
from datetime import date, timedelta
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from . import tables, worker
from .harness import Bench
from .streaming import stream_cost

TIMED_ROWS = 10_000
LARGE_ROWS = (100_000, 1_000_000)


class Sale(BaseModel):
    id: int
    day: date
    customer: str
    city: str
    status: Literal['open', 'paid', 'refunded']
    quantity: int
    price: float
    shipped: bool


def write_sales(path: Path, count: int) -> None:
    """One customer in four has a comma, and so quotes. No cell is empty, which `DictReader` would need help with."""
    rng = random.Random(0)
    with path.open('w', encoding='utf-8', newline='') as file:
        writer = csv.writer(file)
        writer.writerow(Sale.model_fields)
        for number in range(count):
            day = date(2024, 1, 1) + timedelta(rng.randrange(365))
            customer = f'Customer {rng.randrange(5000)}{rng.choice([", Inc.", "", "", ""])}'
            city = rng.choice(['Lisbon', 'Zürich', 'New York', 'Kraków', 'Nairobi'])
            status = rng.choice(['open', 'paid', 'refunded'])
            price = rng.randrange(100_000) / 100
            writer.writerow([number, day, customer, city, status, rng.randrange(1, 50), price, rng.random() < 0.5])


def reading_job(path: Path):
    """Each row is dropped once the next is read. The last hundred are compared."""

    def loop():
        with path.open(encoding='utf-8', newline='') as file:
            return list(deque((Sale.model_validate(row) for row in csv.DictReader(file)), maxlen=100))

    def stream():
        import tamis

        return list(deque((row for row in tamis.stream(Sale, path)), maxlen=100))

    return stream if worker.engine.startswith('tamis') else loop


def report(bench: Bench) -> None:
    with tempfile.TemporaryDirectory(prefix='tamis-bench-') as folder:
        path = Path(folder, 'sales.csv')
        write_sales(path, TIMED_ROWS)
        times = bench.time('csv/speed', bench.pydantic_engines, reading_job, path)
        note = '`tamis.stream(Model, path)`, and on pydantic-core `csv.DictReader` with `Model.model_validate(row)`.'
        tables.print_speeds('Streaming CSV', note, {f'{TIMED_ROWS:,} rows of 8 columns': times})

        rows = []
        for count in LARGE_ROWS if 'tamis' in bench.engines and bench.measures('csv/memory') else ():
            write_sales(path, count)
            seconds, growth = bench.measure_fresh('csv/memory', ['tamis'], stream_cost, path, count, Sale)['tamis']
            label = f'{count:,} rows, {path.stat().st_size / 1e6:.0f} MB'
            rows.append([label, tables.duration(seconds), tables.size(growth)])
        if rows:
            note = '`tamis.stream` over the same rows. Memory is flat if both sizes need the same.'
            tables.print_table('Large CSV files', note, ['', 'time', 'growth of peak memory'], rows)
