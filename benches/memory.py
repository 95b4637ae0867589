"""The memory of validated models, of validating JSON, and of validators and serializers."""

import ctypes
import gc
import platform
import re
import tracemalloc
from pathlib import Path

from . import shapes, tables
from .harness import Bench
from .shapes import Shape
from .throughput import engine_functions

# Resident memory is the only measure that sees Rust's allocations, and reading it needs /proc and glibc.
CAN_READ_RESIDENT = platform.system() == 'Linux' and platform.libc_ver()[0] == 'glibc'


def status_bytes(name: str) -> int:
    return int(re.search(rf'{name}:\s*(\d+) kB', Path('/proc/self/status').read_text())[1]) * 1024


def resident_bytes() -> int:
    """What the process holds once it has given back all that it can."""
    gc.collect()
    ctypes.CDLL(None).malloc_trim(0)
    return status_bytes('VmRSS')


def held_bytes(shape: Shape) -> int:
    validate = engine_functions(shape)['validate_json']
    gc.collect()
    tracemalloc.start()
    result = validate(shape.document)
    gc.collect()
    held, _ = tracemalloc.get_traced_memory()
    del result
    return held


def peak_and_result_bytes(shape: Shape) -> tuple[int, int]:
    validate = engine_functions(shape)['validate_json']
    before = resident_bytes()
    # Resets this process's high-water mark.
    Path('/proc/self/clear_refs').write_text('5')
    result = validate(shape.document)
    peak = status_bytes('VmHWM')
    after = resident_bytes()
    del result
    return peak - before, after - before


def schema_bytes_per_field() -> float:
    from pydantic import create_model
    from pydantic_core import SchemaSerializer, SchemaValidator

    fields, copies = 20, 1000
    schema = create_model('Wide', **{f'field_{i}': (str | None, None) for i in range(fields)}).__pydantic_core_schema__
    before = resident_bytes()
    kept = [build(schema, _use_prebuilt=False) for _ in range(copies) for build in (SchemaValidator, SchemaSerializer)]
    after = resident_bytes()
    del kept
    return (after - before) / (fields * copies)


def report(bench: Bench) -> None:
    real = shapes.real_documents(bench.data)
    rows = {
        name: bench.measure_fresh(f'memory/held/{name}', bench.engines, held_bytes, shape)
        for name, shape in ({'records': shapes.records(), 'reply': shapes.reply()} | real).items()
    }
    tables.print_sizes('Memory held by validated models', 'The result of validate_json, by tracemalloc.', rows)
    if not CAN_READ_RESIDENT:
        print('\nPeak memory and the size of validators are measured only on Linux with glibc.')
        return

    rows = {}
    for name, make in (('records', shapes.records), ('reply', shapes.reply), *((name, None) for name in real)):
        if bench.measures(job := f'memory/peak/{name}'):
            sizes = bench.measure_fresh(job, bench.engines, peak_and_result_bytes, make(20) if make else real[name])
            rows[f'{name} x20' if make else name] = {engine: peak / held for engine, (peak, held) in sizes.items()}
    note = 'Growth of resident memory at its highest, over the growth that the result keeps.'
    tables.print_figures('Peak memory of validate_json', note, rows, tables.ratio)

    per_field = bench.measure_fresh('memory/schema', bench.pydantic_engines, schema_bytes_per_field)
    note = 'Growth of resident memory for 1,000 copies of a model of 20 fields.'
    tables.print_sizes('Memory of a validator and a serializer', note, {'per optional str field': per_field})
