"""What a case of the sweep is, and the jobs that a worker makes of one."""

import gc
import hashlib
import json
import re
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pydantic import ConfigDict, TypeAdapter, ValidationError
from pydantic_core import SchemaSerializer, SchemaValidator, from_json, to_json, to_jsonable_python

Job = Callable[[], object]
VALIDATIONS = ('validate_python', 'validate_json', 'validate_strings', 'revalidate', 'assign')
DUMPS = ('to_python', 'to_jsonable', 'to_json')
JOB_NAMES = (*VALIDATIONS, *DUMPS, 'infer_json', 'from_json', 'build_validator', 'build_serializer')
USUAL = ('validate_python', 'validate_json', *DUMPS)
READING = ('validate_python', 'validate_json')
BUILDING = ('build_validator', 'build_serializer')


@dataclass
class Workload:
    annotation: Any
    data: Any = None
    """The Python input. Unless `text` is given, its JSON is the JSON input."""
    jobs: tuple[str, ...] = USUAL
    text: str | bytes | None = None
    make_data: Callable[[], object] | None = None
    """For a Python input that validating uses up."""
    config: ConfigDict | None = None
    options: dict[str, Any] = field(default_factory=dict)
    dump_options: dict[str, Any] = field(default_factory=dict)
    is_invalid: bool = False


class Case(NamedTuple):
    make: Callable[[int], Workload]
    size: int
    """The usual number of fields, members, values, keys, levels or characters."""


CASES: dict[str, Case] = {}
_jobs: dict[str, Job] = {}
_chosen: Job


def case(name: str, size: int, make: Callable[[int], Workload]) -> None:
    assert name not in CASES, name
    CASES[name] = Case(make, size)


def _failing(job: Job) -> Job:
    def get_errors() -> object:
        try:
            job()
        except ValidationError as error:
            return error.errors(include_url=False)
        except ValueError as error:
            return str(error)
        raise AssertionError('the input is valid')

    return get_errors


def _make_jobs(work: Workload) -> dict[str, Job]:
    adapter = TypeAdapter(work.annotation, config=work.config)
    validator, serializer, schema = adapter.validator, adapter.serializer, adapter.core_schema
    options, dump_options, text = work.options, work.dump_options, work.text
    make_data = work.make_data or (lambda: work.data)
    if text is None and {'validate_json', 'from_json'} & set(work.jobs):
        text = json.dumps(to_jsonable_python(work.data)).encode()
    value = name = None
    if {*DUMPS, 'infer_json', 'revalidate', 'assign'} & set(work.jobs):
        value = validator.validate_python(make_data(), **options)
    if 'assign' in work.jobs:
        name = list(type(value).__pydantic_fields__)[-1]
    jobs = {
        'validate_python': lambda: validator.validate_python(make_data(), **options),
        'validate_json': lambda: validator.validate_json(text, **options),
        'validate_strings': lambda: validator.validate_strings(work.data, **options),
        'revalidate': lambda: validator.validate_python(value, **options),
        'assign': lambda: validator.validate_assignment(value, name, getattr(value, name)),
        'to_python': lambda: serializer.to_python(value, **dump_options),
        'to_jsonable': lambda: serializer.to_python(value, mode='json', **dump_options),
        'to_json': lambda: serializer.to_json(value, **dump_options),
        'infer_json': lambda: to_json(value),
        'from_json': lambda: from_json(text, **options),
        'build_validator': lambda: SchemaValidator(schema, _use_prebuilt=False) and None,
        'build_serializer': lambda: SchemaSerializer(schema, _use_prebuilt=False) and None,
    }
    return {name: _failing(jobs[name]) if work.is_invalid else jobs[name] for name in work.jobs}


def prepare(name: str, size: int) -> list[str]:
    """Makes the jobs of a case, and gives their names."""
    global _jobs
    _jobs = _make_jobs(CASES[name].make(size))
    # What earlier cases left behind must not count in this one's collections.
    gc.freeze()
    return list(_jobs)


def choose(job: str) -> tuple[str, float]:
    """Makes it the job that `run` runs, and gives a digest of its result and a first estimate of its time."""
    global _chosen
    _chosen = _jobs[job]
    result = _chosen()
    # The order of a set of strings, and any address, differs between processes.
    text = repr(sorted(map(repr, result)) if isinstance(result, set | frozenset) else result)
    return hashlib.sha256(re.sub(r' at 0x\w+', '', text).encode()).hexdigest(), max(run(1), 1e-6)


def run(count: int) -> float:
    job = _chosen
    start = time.process_time()
    for _ in range(count):
        job()
    return (time.process_time() - start) / count
