"""Choosing a union's member, and the text that is written meanwhile."""

import math
import weakref
from enum import Enum
from typing import Annotated, Literal

import pytest
from platforms import MAX_DEPTH
from pydantic import BaseModel, Field, TypeAdapter

from tamis import SchemaSerializer
from tamis import core_schema as cs

INT, STR = cs.int_schema(), cs.str_schema()
OTHER = cs.any_schema(serialization=cs.plain_serializer_function_ser_schema(lambda _: 'other'))


def test_a_member_that_fails_late_leaves_no_text(dumps):
    schema = cs.list_schema(cs.union_schema([cs.list_schema(INT), cs.list_schema(cs.union_schema([INT, STR]))]))
    assert dumps(schema, [[1], [1, 2, 'a']])[2] == '[[1],[1,2,"a"]]'


def test_exact_types_win_over_subclasses(dumps):
    assert dumps(cs.union_schema([INT, cs.bool_schema()]), True)[2] == 'true'
    assert dumps(cs.union_schema([INT, OTHER]), True)[2] == '"other"'
    assert dumps(cs.union_schema([INT, STR]), True)[2] == '1'


def test_a_typed_dict_needs_its_fields_and_no_others(dumps):
    schema = cs.union_schema([cs.typed_dict_schema({name: cs.typed_dict_field(INT) for name in 'ab'}), OTHER])
    values = [{'a': 1, 'b': 2}, {'b': 2, 'a': 1}, {'a': 1}, {'a': 1, 'b': 2, 'c': 3}]
    assert [dumps(schema, value)[2] for value in values] == ['{"a":1,"b":2}', '{"b":2,"a":1}', '"other"', '"other"']


def test_text_is_that_of_the_json_mode_dump(dumps):
    clashing = {1: 'first', '1': 'last'}
    assert dumps(cs.dict_schema(), clashing)[2] == '{"1":"first","1":"last"}'
    assert dumps(cs.union_schema([cs.dict_schema(), INT]), clashing)[2] == '{"1":"last"}'

    class Holder:
        def __init__(self):
            self.x = math.inf

    fields = cs.model_fields_schema({'x': cs.model_field(cs.float_schema())})
    model = cs.model_schema(Holder, fields, config={'ser_json_inf_nan': 'strings'})
    assert dumps(model, Holder())[2] == '{"x":"Infinity"}'
    assert dumps(cs.union_schema([model, INT]), Holder())[2] == '{"x":null}'


def test_every_member_is_named_in_the_warning(engine):
    serializer = engine.SchemaSerializer(cs.union_schema([INT, cs.list_schema(STR)]))
    with pytest.warns(UserWarning, match='Pydantic serializer warnings') as caught:
        assert serializer.to_json(1.5) == b'1.5'
    assert str(caught[0].message).splitlines()[1:] == [
        f'  PydanticSerializationUnexpectedValue(Expected `{name}` - serialized value may not be as expected '
        '[input_value=1.5, input_type=float])'
        for name in ('int', 'list[str]')
    ]


def test_the_tag_decides_and_not_the_class():
    class Cat(BaseModel):
        kind: Literal['cat'] = 'cat'

    class Dog(BaseModel):
        kind: Literal['dog'] = 'dog'

    adapter = TypeAdapter(Annotated[Cat | Dog, Field(discriminator='kind')])
    assert adapter.dump_json(Dog()) == b'{"kind":"dog"}'
    with pytest.warns(UserWarning, match='Expected `Cat`'):
        adapter.dump_json(Dog.model_construct(kind='cat'))
    dog = Dog()
    Dog.kind = property(lambda _: 'fish')
    with pytest.warns(UserWarning, match='failed to get discriminator value'):
        assert adapter.dump_json(dog) == b'{"kind":"dog"}'


def test_a_union_adds_no_limit_on_depth():
    pairs = cs.list_schema(cs.list_schema(cs.definition_reference_schema('nest')))
    schema = cs.definitions_schema(cs.definition_reference_schema('nest'), [cs.union_schema([INT, pairs], ref='nest')])
    value = 1
    for _ in range(levels := MAX_DEPTH // 2 + 3):
        value = [[value]]
    assert SchemaSerializer(schema).to_json(value) == b'[[' * levels + b'1' + b']]' * levels


def test_a_tag_that_cannot_be_hashed(engine):
    serializer = engine.SchemaSerializer(cs.tagged_union_schema({'a': INT, 'b': STR}, 'kind'))
    with pytest.raises(TypeError, match=r"^unhashable type: 'list'$"):
        serializer.to_python({'kind': []})


def test_a_literal_of_many_values_is_told_from_other_members(dumps):
    colours = Enum('Colour', [f'shade{number}' for number in range(30)])
    literal = cs.literal_schema([*(f'zone{number}' for number in range(30)), *range(30), *list(colours)[:-1]])
    other = cs.any_schema(serialization=cs.plain_serializer_function_ser_schema(lambda _: 'other'))
    values = [f'zone{29}', 'zone30', 29, 30, colours.shade28, colours.shade29, 1.5]
    text = dumps(cs.list_schema(cs.union_schema([literal, other])), values)[2]
    assert text == '["zone29","other",29,"other",29,"other","other"]'


def test_the_only_member_that_reads_an_iterator_keeps_no_item():
    class Chunk:
        pass

    alive = weakref.WeakSet()

    def chunks():
        for _ in range(4):
            alive.add(chunk := Chunk())
            yield chunk

    count = cs.any_schema(serialization=cs.plain_serializer_function_ser_schema(lambda _: len(alive)))
    serializer = SchemaSerializer(cs.union_schema([cs.generator_schema(count), cs.str_schema()]))
    assert serializer.to_json(chunks()) == b'[1,1,1,1]'


def test_the_only_member_that_reads_an_iterator_loses_no_item():
    serializer = SchemaSerializer(cs.union_schema([cs.generator_schema(cs.int_schema()), cs.str_schema()]))
    with pytest.warns(UserWarning, match='Expected `int`'):
        assert serializer.to_json(iter([1, 'x', 2])) == b'[1,"x",2]'


def test_a_member_of_the_first_enum_is_kept_only_in_python_mode(dumps):
    size = Enum('Size', {'SMALL': 1})
    schema = cs.union_schema([cs.enum_schema(size, list(size)), OTHER])
    assert dumps(schema, size.SMALL) == (size.SMALL, 1, '1')
