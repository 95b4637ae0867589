"""A union's members all see the whole of an iterator that can be read only once."""

import io
import itertools
import weakref
from collections import deque
from collections.abc import Iterable
from typing import Annotated, Any, NamedTuple

import pytest
from pydantic import AfterValidator, BaseModel, BeforeValidator, Field, TypeAdapter, WrapValidator

from .support import capped, error_from


class Cursor:
    def __init__(self, items):
        self.items = list(items)

    def __iter__(self):
        return self

    def __next__(self):
        if not self.items:
            raise StopIteration
        return self.items.pop(0)


class Draining:
    """Gives a new iterator each time, but they all take from one queue."""

    def __init__(self, items):
        self.cursor = Cursor(items)

    def __iter__(self):
        yield from self.cursor


class Triple(NamedTuple):
    x: int
    y: int
    z: int


SOURCES = {
    'generator': lambda items: (item for item in items),
    'iter': iter,
    'map': lambda items: map(str, items),
    'own class': Cursor,
    'shared queue': Draining,
}
Wrapped = Annotated[list[int], WrapValidator(lambda value, handler: handler(value))]


@pytest.fixture(params=SOURCES)
def once(request):
    return SOURCES[request.param]


@pytest.mark.parametrize(
    'annotation',
    [
        list[int] | list[str],
        list[str] | list[int],
        set[int] | frozenset[int] | deque[int] | tuple[str, ...],
        tuple[str] | tuple[str, str] | list[str],
        Triple | list[str],
        Annotated[list[str], Field(max_length=1)] | list[str],
        Annotated[list[int] | list[str], Field(union_mode='left_to_right')],
        Annotated[list[int] | list[float], AfterValidator(list)] | list[str],
        list[int] | Iterable[str],
        Iterable[str] | list[int],
        Wrapped | list[str],
    ],
    ids=str,
)
def test_no_member_takes_items_from_another(annotation, once):
    assert list(TypeAdapter(annotation).validate_python(once('xyz'))) == ['x', 'y', 'z']


@pytest.mark.parametrize('source', ['generator', 'iter', 'map'])
@pytest.mark.parametrize(
    'annotation',
    [
        list[int] | Annotated[Any, 'anything'],
        Annotated[Any, 'anything'] | list[int],
        list[int] | Annotated[list[str], BeforeValidator(list)],
        Annotated[list[int], BeforeValidator(list)] | list[str],
        Annotated[list[int], WrapValidator(lambda value, handler: handler(list(value)))] | list[str],
        Annotated[list[int], BeforeValidator(lambda value: (item for item in value))] | list[str],
    ],
    ids=str,
)
def test_hooks_and_any_get_every_item(annotation, source):
    assert list(TypeAdapter(annotation).validate_python(SOURCES[source]('xyz'))) == ['x', 'y', 'z']


def test_iterators_deep_in_the_input(once):
    class Numbers(BaseModel):
        rows: list[list[int]]

    class Words(BaseModel):
        rows: list[list[str]]

    value = TypeAdapter(Numbers | Words).validate_python({'rows': (once(row) for row in ('ab', 'cd'))})
    assert value == Words(rows=[['a', 'b'], ['c', 'd']])


def test_a_member_with_its_own_init():
    class Numbers(BaseModel):
        items: list[int]

        def __init__(self, **fields):
            super().__init__(**fields)

    class Words(BaseModel):
        items: list[str]

    assert TypeAdapter(Numbers | Words).validate_python({'items': iter('xy')}) == Words(items=['x', 'y'])


@pytest.mark.parametrize('annotation', [Iterable[int] | Iterable[str], Iterable[int] | Iterable[bytes]], ids=str)
@pytest.mark.parametrize('source', ['generator', 'iter', 'own class'])
def test_no_member_takes_items_from_a_dump(annotation, source):
    adapter, once = TypeAdapter(annotation), SOURCES[source]
    assert adapter.dump_json(once('xy'), warnings=False) == b'["x","y"]'
    assert adapter.dump_python(once('xy'), mode='json', warnings=False) == ['x', 'y']


def test_the_lines_of_a_file():
    assert TypeAdapter(list[int] | list[str]).validate_python(io.StringIO('x\ny')) == ['x\n', 'y']


def test_every_member_reports_on_every_item(once):
    error = error_from(TypeAdapter(list[int] | list[float]).validate_python, once('xy'))
    assert [line['input'] for line in error.errors()] == ['x', 'y', 'x', 'y']


def test_a_source_that_fails_fails_for_every_member():
    def broken():
        yield 'x'
        raise OSError('lost')

    error = error_from(TypeAdapter(list[int] | list[str]).validate_python, broken())
    assert [line['type'] for line in error.errors()] == ['iteration_error'] * 2


@capped
def test_an_endless_source_stays_lazy_and_is_not_kept():
    class Item:
        pass

    items = TypeAdapter(tuple[int] | Iterable[Any]).validate_python(Item() for _ in itertools.count())
    passed = [weakref.ref(item) for item in itertools.islice(items, 100)]
    assert not any(reference() for reference in passed[10:])
