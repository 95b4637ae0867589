"""Models, whose values are read in place when they are as validation left them, and from `__dict__` otherwise."""

import gc
import json
import pickle
import sys
import weakref
from dataclasses import dataclass

import pytest
from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, computed_field, create_model

from tamis import MISSING, SchemaSerializer
from tamis import core_schema as cs


class Item(BaseModel):
    sku: str = Field(serialization_alias='SKU')
    count: int = 1
    tags: list[str] | None = None


def items_of(model, **options):
    """The dump's items in order, which must be the same as objects and as text."""
    items = list(model.model_dump(**options).items())
    assert json.loads(model.model_dump_json(**options), object_pairs_hook=list) == items
    return items


@pytest.mark.parametrize(
    ('options', 'expected'),
    [
        ({}, {'sku': 'a', 'count': 1, 'tags': None}),
        ({'by_alias': True}, {'SKU': 'a', 'count': 1, 'tags': None}),
        ({'exclude_unset': True}, {'sku': 'a', 'count': 1}),
        ({'exclude_defaults': True}, {'sku': 'a'}),
        ({'exclude_none': True, 'exclude': {'sku'}}, {'count': 1}),
    ],
)
@pytest.mark.parametrize('is_touched', [False, True])
def test_options(options, expected, is_touched):
    item = Item(sku='a', count=1)
    if is_touched:
        item.__dict__ = dict(item.__dict__)
        assert item.model_fields_set == {'sku', 'count'}
    assert items_of(item, **options) == list(expected.items())


def test_the_dict_decides_order_and_presence():
    item = Item(sku='a')
    item.__dict__['sku'] = item.__dict__.pop('sku')
    assert items_of(item) == [('count', 1), ('tags', None), ('sku', 'a')]
    del item.tags
    item.__dict__['cached'] = 5
    assert items_of(item) == [('count', 1), ('sku', 'a')]


@pytest.mark.parametrize('name', ['sku', 'count', 'tags'])
def test_missing_leaves_no_trace(name):
    item = Item(sku='a')
    setattr(item, name, MISSING)
    assert [key for key, _ in items_of(item)] == [other for other in Item.model_fields if other != name]


def test_dumps_share_nothing():
    item = Item(sku='a', tags=['x'])
    first = item.model_dump()
    first['tags'].append('y')
    first['new'] = first.pop('sku')
    assert item.model_dump() == {'sku': 'a', 'count': 1, 'tags': ['x']}


def test_a_cycle_through_a_dump_is_collected():
    class Marker:
        pass

    marker = Marker()
    alive = weakref.ref(marker)
    dump = Item(sku='a', tags=[]).model_dump()
    dump['tags'] += [dump, marker]
    del dump, marker
    gc.collect()
    assert alive() is None


@pytest.mark.parametrize('change', [lambda d: d.update(f1=-1), lambda d: d.update(cached=0), lambda d: d.pop('f1')])
@pytest.mark.parametrize('width', [2, 40])
@pytest.mark.parametrize('method', ['to_python', 'to_json'])
def test_what_a_hook_does_to_its_model_does_not_show(engine, change, width, method):
    class Restless:
        pass

    def meddle(model, value):
        change(model.__dict__)
        return value

    values = {sys.intern(f'f{index}'): index for index in range(width)}
    fields = {name: cs.model_field(cs.int_schema()) for name in values}
    fields['f0']['schema']['serialization'] = cs.plain_serializer_function_ser_schema(meddle, is_field_serializer=True)
    serializer = engine.SchemaSerializer(cs.model_schema(Restless, cs.model_fields_schema(fields)))
    model = Restless()
    for name, value in values.items():
        setattr(model, name, value)
    dump = getattr(serializer, method)(model)
    assert (json.loads(dump) if method == 'to_json' else dump) == values


@pytest.mark.parametrize('width', [0, 29, 30, 200])
def test_any_width_and_key_length(width):
    values = {f'f{"é" * (index % 3)}{"_" * index}': index for index in range(width)}
    model = create_model('Wide', **dict.fromkeys(values, (int, ...)))
    assert items_of(model(**values)) == list(values.items())


def test_extras_come_before_computed_fields():
    class Open(BaseModel):
        model_config = ConfigDict(extra='allow')
        a: int

        @computed_field
        def double(self) -> int:
            return 2 * self.a

    assert items_of(Open(z=0, a=1)) == [('a', 1), ('z', 0), ('double', 2)]
    assert items_of(Open(z=0, a=1), round_trip=True) == [('a', 1), ('z', 0)]


def test_fields_with_one_alias(dumps):
    fields = {name: cs.typed_dict_field(cs.int_schema(), serialization_alias='x') for name in 'ab'}
    assert dumps(cs.typed_dict_schema(fields), {'a': 1, 'b': 2}, by_alias=True)[1:] == ({'x': 2}, '{"x":1,"x":2}')


def test_subclasses_are_dumped_as_declared_unless_asked():
    class Secret(Item):
        pin: int = 7

    adapter, items = TypeAdapter(list[Item]), [Secret(sku='a')]
    assert 'pin' not in adapter.dump_python(items)[0]
    assert adapter.dump_python(items, polymorphic_serialization=True)[0]['pin'] == 7
    assert adapter.dump_python(items, serialize_as_any=True)[0]['pin'] == 7


def test_polymorphism_with_an_inherited_serializer():
    @dataclass
    class Base:
        a: int

    class Child(Base):
        pass

    Base.__pydantic_serializer__ = TypeAdapter(Base).serializer
    assert TypeAdapter(list[Base]).dump_json([Child(1)], polymorphic_serialization=True) == b'[{"a":1}]'


def test_a_finished_class_lends_its_serializer():
    as_other_schema = cs.model_schema(Item, cs.model_fields_schema({'count': cs.model_field(cs.int_schema())}))
    item = Item(sku='a')
    assert SchemaSerializer(as_other_schema).to_python(item) == item.model_dump()
    assert SchemaSerializer(as_other_schema, _use_prebuilt=False).to_python(item) == {'count': 1}
    assert pickle.loads(pickle.dumps(SchemaSerializer(as_other_schema))).to_python(item) == {'count': 1}


def test_a_list_of_instances_that_are_not_all_as_validation_left_them():
    class Special(Item):
        note: str = 'new'

    reordered, lacking = Item(sku='b'), Item(sku='c')
    reordered.__dict__['sku'] = reordered.__dict__.pop('sku')
    lacking.count = MISSING
    items = [Item(sku='a', tags=[]), reordered, lacking, Special(sku='d'), None]
    adapter = TypeAdapter(list[Item])
    text = adapter.dump_json(items, polymorphic_serialization=True).decode()
    assert text == (
        '[{"sku":"a","count":1,"tags":[]},{"count":1,"tags":null,"sku":"b"},{"sku":"c","tags":null},'
        '{"sku":"d","count":1,"tags":null,"note":"new"},null]'
    )
    assert json.dumps(adapter.dump_python(items, polymorphic_serialization=True), separators=(',', ':')) == text


@pytest.mark.parametrize('length', range(26, 32))
def test_keys_around_the_length_that_is_copied_as_one_block(length):
    name = 'n' * length
    model = create_model('Long', **{name: (int, Field(serialization_alias=name[2:] + '"'))})(**{name: 1})
    assert items_of(model) == [(name, 1)]
    assert items_of(model, by_alias=True) == items_of(model, by_alias=True, exclude_none=True) == [(name[2:] + '"', 1)]
