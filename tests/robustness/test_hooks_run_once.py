"""However a class is nested, its hooks run once for each instance."""

from collections import Counter
from typing import Generic, TypeVar

import pytest
from pydantic import BaseModel, RootModel, TypeAdapter, create_model, model_serializer, model_validator
from pydantic.dataclasses import dataclass

T = TypeVar('T')
calls = Counter()


class Hooks:
    @model_validator(mode='before')
    @classmethod
    def before(cls, data):
        calls['before'] += 1
        return data

    @model_validator(mode='wrap')
    @classmethod
    def around(cls, data, handler):
        calls['wrap'] += 1
        return handler(data)

    @model_validator(mode='after')
    def after(self):
        calls['after'] += 1
        return self

    @model_serializer(mode='wrap')
    def dump(self, handler):
        calls['dump'] += 1
        return handler(self)


class Tree(Hooks, BaseModel):
    kids: list['Tree'] = []


class GenericTree(Hooks, BaseModel, Generic[T]):
    kids: list['GenericTree[T]'] = []


@dataclass
class DataTree(Hooks):
    kids: tuple['DataTree', ...] = ()


class Odd(Hooks, BaseModel):
    kids: list['Even'] = []


class Even(Hooks, BaseModel):
    kids: list[Odd] = []


class Sapling(Tree):
    pass


Odd.model_rebuild()


def garden(tree):
    return create_model('Garden', tree=tree)


NESTINGS = {
    'alone': (lambda tree: tree, lambda data: data),
    'field': (garden, lambda data: {'tree': data}),
    'two fields down': (lambda tree: garden(garden(tree)), lambda data: {'tree': {'tree': data}}),
    'list': (lambda tree: list[tree], lambda data: [data]),
    'union': (lambda tree: garden(tree | int | None), lambda data: {'tree': data}),
    'root': (lambda tree: RootModel[tree], lambda data: data),
}


@pytest.mark.parametrize('tree', [Tree, GenericTree[int], DataTree, Odd, Sapling])
@pytest.mark.parametrize('nesting', NESTINGS)
def test_hooks_of_a_nested_recursive_model(tree, nesting):
    annotate, wrap = NESTINGS[nesting]
    adapter = TypeAdapter(annotate(tree))
    calls.clear()
    value = adapter.validate_python(wrap({'kids': [{'kids': [{}]}]}))
    adapter.dump_python(value)
    assert calls == dict.fromkeys(['before', 'wrap', 'after', 'dump'], 3)
    calls.clear()
    adapter.validate_json(adapter.dump_json(value))
    assert calls == dict.fromkeys(['before', 'wrap', 'after', 'dump'], 3)
