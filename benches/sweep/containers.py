"""Each kind of container, from each kind of input, by its length and by its depth."""

from collections import Counter, OrderedDict, deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, timedelta
from types import MappingProxyType
from typing import Annotated, Any
from uuid import UUID

from pydantic import AfterValidator, Field, JsonValue, OnErrorOmit

from .jobs import BUILDING, DUMPS, READING, USUAL, Workload, case

PYTHON = ('validate_python',)


def sized(name: str, annotation: Any, make_data: Callable[[int], object], jobs=USUAL, **settings: Any) -> None:
    case(name, 100, lambda size: Workload(annotation, make_data(size), jobs, **settings))


def numbers(size: int) -> list[int]:
    return list(range(size))


def counts(size: int) -> dict[str, int]:
    return {f'key {n}': n for n in range(size)}


def ends_badly(size: int) -> list[object]:
    return [*range(size), 'x']


SEQUENCES = {
    'list': list[int],
    'tuple': tuple[int, ...],
    'set': set[int],
    'frozenset': frozenset[int],
    'deque': deque[int],
    'sequence': Sequence[int],
}
for name, annotation in SEQUENCES.items():
    sized(name, annotation, numbers)
    sized(f'{name}-bounded', Annotated[annotation, Field(min_length=1, max_length=10**6)], numbers, READING)
    sized(f'{name}-too-long', Annotated[annotation, Field(max_length=50)], numbers, READING, is_invalid=True)
    sized(f'{name}-last-invalid', annotation, ends_badly, READING, is_invalid=True)
    sized(f'{name}-last-coerced', annotation, lambda size: [*range(size), '-1'], READING)
    sized(f'{name}-from-tuple', annotation, lambda size: tuple(range(size)), PYTHON)
    if name != 'sequence':
        sized(f'{name}-from-set', annotation, lambda size: set(range(size)), PYTHON)
        sized(f'{name}-from-range', annotation, range, PYTHON)
sized('list-of-any', list, numbers)
sized('list-of-pairs', list[tuple[int, str]], lambda size: [(n, 'x') for n in range(size)])
sized('list-of-empty', list[list[int]], lambda size: [[] for _ in range(size)])
sized('list-omitting', list[OnErrorOmit[int]], lambda size: [1, 'x'] * size, READING)
sized('list-fail-fast', Annotated[list[int], Field(fail_fast=True)], lambda n: ['x'] * n, READING, is_invalid=True)
sized('list-partial', list[int], ends_badly, READING, options={'allow_partial': True})
sized('list-indented', list[int], numbers, ('to_json',), dump_options={'indent': 2})
sized('list-excluding', list[int], numbers, DUMPS, dump_options={'exclude': {0, 5, -1}})
sized('set-of-str', set[str], lambda size: list(counts(size)), READING)
sized('set-of-tuples', set[tuple[int, int]], lambda size: [(n, n) for n in range(size)])
case('tuple-wide', 30, lambda size: Workload(tuple[(int, str) * size], (1, 'x') * size, (*USUAL, *BUILDING)))
sized('iterable', Annotated[Iterable[int], AfterValidator(list)], numbers, READING)
sized('iterable-of-dicts', Annotated[Iterable[dict], AfterValidator(list)], lambda n: [counts(4)] * n, READING)

MAPPINGS = {
    'dict': dict[str, int],
    'dict-of-any': dict,
    'ordered-dict': OrderedDict[str, int],
    'counter': Counter[str],
    'mapping': Mapping[str, int],
}
for name, annotation in MAPPINGS.items():
    sized(name, annotation, counts)
    sized(f'{name}-from-proxy', annotation, lambda size: MappingProxyType(counts(size)), PYTHON)
sized('dict-bounded', Annotated[dict[str, int], Field(max_length=10**6)], counts, READING)
sized('dict-last-coerced', dict[str, int], lambda size: {**counts(size), 'last': '1'}, READING)
sized('dict-last-invalid', dict[str, int], lambda size: {**counts(size), 'last': 'x'}, READING, is_invalid=True)
sized('dict-partial', dict[str, int], counts, READING, options={'allow_partial': True})
sized('dict-of-strings', dict[int, float], lambda size: {str(n): '1.5' for n in range(size)}, ('validate_strings',))
sized('dict-int-keys', dict[int, int], lambda size: {n: n for n in range(size)})
sized('dict-date-keys', dict[date, int], lambda size: {date(2001, 1, 1) + timedelta(n): n for n in range(size)})
sized('dict-uuid-keys', dict[UUID, int], lambda size: {UUID(int=n): n for n in range(size)})
sized('dict-union-keys', dict[int | str, int], counts)
sized('dict-excluding', dict[str, int], counts, DUMPS, dump_options={'exclude': set(counts(50))})
sized('json-value', JsonValue, lambda size: [{'a': [n, 1.5, None], 'b': 'x'} for n in range(size)])


def nested(depth: int, wrap_type: Callable[[Any], Any], wrap_data: Callable[[Any], Any]) -> Workload:
    annotation, data = list[int], numbers(20)
    for _ in range(depth):
        annotation, data = wrap_type(annotation), wrap_data(data)
    return Workload(annotation, data, (*USUAL, *BUILDING))


case('list-deep', 4, lambda size: nested(size, lambda inner: list[inner], lambda inner: [inner]))
case('dict-deep', 4, lambda size: nested(size, lambda inner: dict[str, inner], lambda inner: {'key': inner}))
