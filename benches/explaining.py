"""How often `tamis.explain` points at a wrong value that is planted in a document, and how its time grows."""

import json
import math
import pkgutil
import time
from collections.abc import Iterator
from functools import partial
from typing import Any, Literal

from . import published, tables
from .harness import Bench

#: Each leaf gets the first of these that its model refuses, starting at another for each leaf.
WRONG_VALUES = ('not this', 12345.5, ['wrong'], {'wrong': 1}, None)
MOST_ERRORS = 3
#: Of a document with more, evenly spaced ones are taken. Each costs a validation of the whole document.
MOST_LEAVES = 6000


def leaves(value: Any, path: tuple[str | int, ...] = ()) -> Iterator[tuple[Any, tuple[str | int, ...]]]:
    """The container of each leaf, and the leaf's path."""
    for key, item in list(value.items() if isinstance(value, dict) else enumerate(value)):
        if isinstance(item, (dict, list)) and item:
            yield from leaves(item, (*path, key))
        else:
            yield value, (*path, key)


def plant(case: published.Case) -> Iterator[tuple[tuple[str | int, ...], Any, int, list[Any]]]:
    """For each leaf at which some value is wrong: its path, that value, the count of all errors, and the report's."""
    from pydantic import ValidationError

    import tamis

    model = pkgutil.resolve_name(case.model)
    document = case.document()
    document = json.loads(document if isinstance(document, bytes) else json.dumps(document))
    found = list(leaves(document))
    for number, (container, path) in enumerate(found[:: math.ceil(len(found) / MOST_LEAVES)]):
        original = container[path[-1]]
        first = number % len(WRONG_VALUES)
        for wrong in WRONG_VALUES[first:] + WRONG_VALUES[:first]:
            container[path[-1]] = wrong
            try:
                model.model_validate(document)
            except ValidationError as error:
                yield path, wrong, error.error_count(), tamis.explain(error, model).errors
                break
        container[path[-1]] = original


def is_found(path: tuple[str | int, ...], wrong: Any, errors: list[Any]) -> bool:
    """A planted container may be taken for the right type, and then its error is within it."""
    loc = errors[0]['loc']
    return len(errors) <= MOST_ERRORS and (loc[: len(path)] if isinstance(wrong, (dict, list)) else loc) == path


def score(case: published.Case) -> tuple[int, int, int]:
    """The planted values, those that the report found, and the errors that there were."""
    results = [(is_found(path, wrong, errors), count) for path, wrong, count, errors in plant(case)]
    return len(results), sum(found for found, _ in results), sum(count for _, count in results)


def microseconds_per_error(count: int) -> float:
    from pydantic import TypeAdapter, ValidationError, create_model

    import tamis

    members: Any = create_model('First', kind=Literal['first'], size=int)
    for number in range(9):
        members |= create_model(f'Other{number}', kind=Literal[f'other{number}'])
    adapter = TypeAdapter(list[members])
    try:
        adapter.validate_python([{'kind': 'first', 'size': None}] * (count // 10))
    except ValidationError as error:
        start = time.process_time()
        tamis.explain(error, adapter)
        return (time.process_time() - start) / error.error_count() * 1e6
    raise AssertionError('the input is valid')


def report(bench: Bench) -> None:
    engine = bench.pydantic_engines[-1]
    rows = []
    for name, case in published.cases(bench.data).items():
        if bench.measures(f'explaining/{name}'):
            planted, found, errors = bench.call(engine, partial(score, case))
            rows.append([name, f'{planted:,}', f'{errors / planted:.1f}', f'{found / planted:.1%}'])
    if rows:
        note = f'A value is found if the first of at most {MOST_ERRORS} errors is at its path.'
        tables.print_table('Explaining errors', note, ['Document', 'Planted values', 'Errors for each', 'Found'], rows)
    if bench.measures('explaining/growth'):
        times = {count: bench.call(engine, partial(microseconds_per_error, count)) for count in (1000, 10_000, 100_000)}
        print('\n' + ', '.join(f'{taken:.0f} µs an error at {count:,}' for count, taken in times.items()) + '.')
