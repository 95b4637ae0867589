"""Instances are copied, pickled, referred to and collected like any others."""

import copy
import gc
import json
import pickle
import sys
import weakref
from typing import Any

import pytest
from pydantic import BaseModel, PrivateAttr, TypeAdapter, ValidationError, create_model, field_validator


class Basket(BaseModel):
    items: list[int]
    owner: Any = None
    _notes: list[str] = PrivateAttr(default_factory=list)


class Plain(BaseModel):
    number: int = 0
    link: Any = None


COPIERS = {
    'copy': copy.copy,
    'deepcopy': copy.deepcopy,
    'model_copy': BaseModel.model_copy,
    'model_copy deep': lambda model: model.model_copy(deep=True),
    **{f'pickle {n}': lambda model, n=n: pickle.loads(pickle.dumps(model, n)) for n in (0, 2, pickle.HIGHEST_PROTOCOL)},
}


@pytest.mark.parametrize('name', COPIERS)
def test_copies(make, name):
    basket = make(Basket, items=[1])
    basket._notes.append('note')
    twin = COPIERS[name](basket)
    assert twin == basket
    assert (list(vars(twin)), twin.model_fields_set, twin._notes) == (['items', 'owner'], {'items'}, ['note'])
    assert (twin.items is basket.items) == (name in ('copy', 'model_copy'))
    twin.owner = 'me'
    assert (basket.owner, basket.model_fields_set) == (None, {'items'})
    assert twin.model_dump_json() == '{"items":[1],"owner":"me"}'


def test_pickles_name_no_engine(make):
    data = pickle.dumps(make(Basket, items=[1]))
    assert b'tamis' not in data and b'pydantic_core' not in data


def test_model_construct(make):
    constructed, validated = Plain.model_construct(number=1), make(Plain, number=1)
    assert constructed == validated
    assert constructed.__getstate__() == validated.__getstate__()
    assert constructed.model_dump_json(exclude_unset=True) == '{"number":1}'
    assert Basket.model_construct(owner=1).model_dump(warnings=False) == {'owner': 1}


def test_private_attributes(make):
    one, other = make(Basket, items=[]), make(Basket, items=[])
    one._notes.append('mine')
    assert (one.__pydantic_private__, other.__pydantic_private__) == ({'_notes': ['mine']}, {'_notes': []})
    assert one != other
    plain = make(Plain)
    assert (plain.__pydantic_private__, plain.__pydantic_extra__) == (None, None)


def test_frozen_models_hash(make):
    class Key(BaseModel, frozen=True):
        parts: tuple[int, int]

    assert {make(Key, parts=[1, 2]): 'found'}[Key.model_construct(parts=(1, 2))] == 'found'


def test_weak_references(make):
    plain = make(Plain)
    reference = weakref.ref(plain)
    assert reference() is plain
    del plain
    assert reference() is None


def test_finalizer_runs_once_for_each_instance(make):
    finalized = []

    class Mortal(BaseModel):
        number: int

        def __del__(self):
            finalized.append(vars(self))

    make(Mortal, number=1)
    assert finalized == [{'number': 1}]


def test_values_are_released():
    adapter = TypeAdapter(list[Plain])
    value = object()
    before = sys.getrefcount(value)
    instances = adapter.validate_python([{'link': value}] * 50)
    assert sys.getrefcount(value) == before + 50
    for instance in instances[::2]:
        vars(instance)
    del instances, instance
    with pytest.raises(ValidationError):
        Basket(items='bad', owner=value)
    gc.collect()
    assert sys.getrefcount(value) == before


CYCLES = {
    'attribute': lambda plain: setattr(plain, 'link', plain),
    'dict': lambda plain: vars(plain).update(number=plain),
    'validated list': lambda plain: plain.link.append(plain),
    'fields set': lambda plain: plain.model_fields_set.add(plain.model_dump),
}


@pytest.mark.parametrize('name', CYCLES)
def test_cycles_are_collected(make, name):
    plain = make(Plain, link=[] if name == 'validated list' else None)
    CYCLES[name](plain)
    reference = weakref.ref(plain)
    del plain
    gc.collect()
    assert reference() is None


@pytest.mark.parametrize('annotation', [tuple[int, list[Any]], tuple[Any, ...], list[Any]])
def test_cycles_through_validated_tuples_are_collected(make, annotation):
    holder = make(create_model('Holder', pair=(annotation, ...)), pair=[1, []])
    holder.pair[1].append(holder)
    reference = weakref.ref(holder)
    del holder
    gc.collect()
    assert reference() is None


def test_classes_are_collected(make):
    class Brief(BaseModel):
        number: int
        following: list['Brief'] = []  # noqa: F821

    Brief.example = make(Brief, number=1, following=[{'number': 2}])
    Brief.example.model_dump_json()
    reference = weakref.ref(Brief)
    del Brief
    gc.collect()
    assert reference() is None


@pytest.mark.parametrize('enabled', [True, False])
@pytest.mark.parametrize('tail', ['{}]', '{"number": "x"}]', '{"number": '])
def test_the_collector_is_left_as_it_was(enabled, tail):
    adapter = TypeAdapter(list[Plain])
    (gc.enable if enabled else gc.disable)()
    try:
        try:
            adapter.validate_json('[' + '{"number": 1},' * 5000 + tail)
        except ValidationError:
            assert tail != '{}]'
        assert gc.isenabled() == enabled
    finally:
        gc.enable()


def test_user_code_sees_the_collector_on():
    states = set()

    class Watched(BaseModel):
        number: int

        @field_validator('number')
        @classmethod
        def look(cls, value):
            states.add(gc.isenabled())
            return value

    class Index:
        def __index__(self):
            states.add(gc.isenabled())
            return 1

    class Made(BaseModel):
        def __new__(cls, **data):
            states.add(gc.isenabled())
            return super().__new__(cls)

    inputs = [{'number': 1}] * 5000
    for model in (Watched, Made):
        TypeAdapter(list[model]).validate_python(inputs)
        TypeAdapter(list[model]).validate_json(json.dumps(inputs))
    TypeAdapter(list[float]).validate_python([1.0] * 5000 + [Index()])
    assert states == {True}
