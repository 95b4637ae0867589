"""Hooks, `__hash__` and `__eq__` may change the very container that is being walked."""

import gc
import itertools
from collections import deque
from contextlib import suppress

import pytest
from pydantic import BaseModel, ConfigDict, field_serializer

from tamis import SchemaSerializer, SchemaValidator, to_json
from tamis import core_schema as cs

from .catalog import ANY, INT, Model, record
from .support import capped

fresh = (f'key {number}' for number in itertools.count())


def calling(change):
    def hook(value):
        change()
        return value

    serialization = cs.plain_serializer_function_ser_schema(hook)
    return cs.no_info_plain_validator_function(hook, serialization=serialization)


def calls(schema):
    serializer = SchemaSerializer(schema)
    return SchemaValidator(schema).validate_python, serializer.to_python, serializer.to_json


def grow(container):
    if isinstance(container, dict):
        container[next(fresh)] = [0]
    else:
        (container.add if isinstance(container, set) else container.append)(next(fresh))


def swap(container):
    size = len(container)
    container.clear()
    for _ in range(size):
        grow(container)


SIZED = {
    'dict values': (lambda item: cs.dict_schema(ANY, item), dict),
    'dict keys': (cs.dict_schema, dict),
    'extras': (lambda item: record('allow') | {'extras_schema': item}, dict),
    'set': (cs.set_schema, set),
    'deque': (cs.deque_schema, deque),
}


@pytest.mark.parametrize('name', SIZED)
@pytest.mark.parametrize('change', [grow, lambda container: container.clear()], ids=['grow', 'clear'])
def test_a_change_of_size_is_an_ordinary_error(name, change):
    schema, kind = SIZED[name]
    validate, *dumps = calls(schema(calling(lambda: change(container))))
    # A typed dict is dumped as it was before any hook ran.
    for call in [validate] if name == 'extras' else [validate, *dumps]:
        container = kind({'a': [1], 'b': [2], 'c': [3]})
        with pytest.raises((RuntimeError, ValueError, KeyError), match='changed size|mutated'):
            call(container)


@pytest.mark.parametrize('name', SIZED)
@capped(seconds=10)
def test_items_that_are_replaced_for_ever(name):
    schema, kind = SIZED[name]
    every_call = calls(schema(calling(lambda: swap(container))))
    for call in every_call:
        container = kind({'a': [1], 'b': [2], 'c': [3]})
        with suppress(RuntimeError, ValueError):
            call(container)


@pytest.mark.parametrize('schema', [cs.list_schema, cs.deque_schema, cs.set_schema, cs.tuple_variable_schema])
@capped(seconds=10)
def test_what_is_appended_to_a_list_meanwhile_is_not_read(schema):
    items = [1, 2]
    assert list(SchemaValidator(schema(calling(lambda: items.append(3)))).validate_python(items)) == [1, 2]


def test_a_list_is_read_up_to_its_shorter_length():
    items = []
    for call in calls(cs.list_schema(calling(items.clear))):
        items[:] = [[1], [2], [3]]
        assert call(items) in ([[1]], b'[[1]]')


@capped
def test_keys_whose_hash_and_equality_empty_the_input():
    class Key(str):
        def __hash__(self):
            victim.clear()
            return str.__hash__(self)

        def __eq__(self, other):
            victim.clear()
            return str.__eq__(self, other)

    fields = cs.model_fields_schema({'a': cs.model_field(ANY)}, extra_behavior='allow')
    schemas = cs.dict_schema(), cs.set_schema(), record('forbid', a=ANY), cs.model_schema(Model, fields), ANY
    for call in [call for schema in schemas for call in calls(schema)]:
        victim = {}
        victim = {Key('a'): [1], Key('b'): [2]}
        with suppress(RuntimeError, ValueError, UserWarning):
            call(victim)


@pytest.mark.parametrize(
    'change',
    [
        lambda model: model.__dict__.clear(),
        lambda model: model.__dict__.update(dict.fromkeys(itertools.islice(fresh, 100))),
        lambda model: setattr(model, '__dict__', {}),
        lambda model: object.__delattr__(model, 'last'),
        lambda model: model.__pydantic_extra__.clear(),
        lambda model: object.__setattr__(model, '__pydantic_extra__', None),
        lambda model: model.__pydantic_fields_set__.clear(),
        lambda model: object.__setattr__(model, '__class__', type('Other', (type(model),), {})),
        lambda model: setattr(type(model), '__pydantic_serializer__', None),
    ],
)
@pytest.mark.filterwarnings('ignore')
@capped
def test_an_instance_that_changes_while_it_is_dumped(change):
    for dump in BaseModel.model_dump, BaseModel.model_dump_json, to_json:

        class Victim(BaseModel):
            model_config = ConfigDict(extra='allow')
            first: list[int]
            last: list[int]

            @field_serializer('first', mode='wrap')
            def meddle(self, value, handler):
                change(self)
                gc.collect(0)
                return handler(value)

        with suppress(RuntimeError, ValueError):
            assert '1000' in str(dump(Victim(first=[1000], last=[2000], more=[3000])))


@pytest.mark.filterwarnings('ignore')
@capped
def test_an_instance_that_is_dumped_while_its_dict_is_cleared():
    dumps = []

    class Witness:
        def __del__(self):
            dumps.append(victim.model_dump())

    class Victim(BaseModel):
        first: object
        last: list[int]

    victim = Victim(first=Witness(), last=[1000])
    victim.__dict__.clear()
    assert dumps == [{}]


def test_a_bytearray_that_is_emptied_while_it_is_read():
    document = bytearray(b'[1, "%s"]' % (b'x' * 1000))
    assert SchemaValidator(cs.list_schema(calling(document.clear))).validate_json(document) == [1, 'x' * 1000]


def test_a_schema_that_is_changed_after_it_was_built():
    schema = record(a=cs.literal_schema([1000]), b=INT.copy())
    validate, _, dump = calls(schema)
    schema['fields']['a']['schema']['expected'].clear()
    schema['fields'].clear()
    assert dump(validate({'a': 1000, 'b': '1'})) == b'{"a":1000,"b":1}'
