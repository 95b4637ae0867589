"""Which fault is reported when a schema or a value has several, and what has happened by then."""

from dataclasses import dataclass

import pytest

from tamis import core_schema as cs

ANY, INT = cs.any_schema(), cs.int_schema()
UNKNOWN = cs.arguments_v3_schema([])


def test_a_schema_under_a_serialization_is_not_looked_at(dumps):
    schema = cs.list_schema({'type': 'tuple'}, serialization=cs.to_string_ser_schema())
    assert dumps(schema, [1])[2] == '"[1]"'


@pytest.mark.parametrize(
    ('schema', 'place'),
    [
        (cs.dataclass_args_schema('Point', [cs.dataclass_field('x', UNKNOWN)]), 'Field `0`:'),
        ({'type': 'named-tuple', 'cls': tuple, 'fields': [{'name': 'x', 'schema': UNKNOWN}]}, 'Field `x`:'),
        (cs.nullable_schema(cs.definitions_schema(ANY, [{**UNKNOWN, 'ref': 'x'}])), '`nullable` serializer:'),
        (
            cs.typed_dict_schema(
                {'x': cs.typed_dict_field(UNKNOWN)}, extra_behavior='allow', extras_schema={'type': 'odd'}
            ),
            '`odd`',
        ),
    ],
)
def test_where_a_fault_of_the_schema_is_said_to_be(engine, schema, place):
    with pytest.raises(engine.SchemaError, match=place):
        engine.SchemaSerializer(schema)


def test_the_fields_before_a_missing_attribute_are_dumped(engine):
    @dataclass
    class Point:
        x: int
        y: int

    seen, point = [], Point(1, 2)
    del point.y
    watched = cs.any_schema(serialization=cs.plain_serializer_function_ser_schema(seen.append))
    fields = cs.dataclass_args_schema('Point', [cs.dataclass_field('x', watched), cs.dataclass_field('y', INT)])
    with pytest.raises(AttributeError, match="'y'"):
        engine.SchemaSerializer(cs.dataclass_schema(Point, fields, ['x', 'y'])).to_python(point)
    assert seen == [1]


def test_what_cannot_be_written_counts_only_in_the_chosen_member(engine):
    other = cs.any_schema(serialization=cs.plain_serializer_function_ser_schema(lambda _: 'other'))
    serializer = engine.SchemaSerializer(cs.union_schema([cs.tuple_schema([{'type': 'ellipsis'}, INT]), other]))
    assert serializer.to_json((..., 'x')) == b'"other"'
    assert serializer.to_json((..., 'x'), fallback=pytest.fail) == b'"other"'
    with pytest.raises(engine.PydanticSerializationError, match="unknown type: <class 'ellipsis'>"):
        serializer.to_json((..., 1))


def test_a_class_is_formatted_as_an_object(engine):
    serializer = engine.SchemaSerializer(cs.any_schema(serialization=cs.format_ser_schema('>5')))
    with pytest.raises(engine.PydanticSerializationError, match=r'format string passed to type\.__format__'):
        serializer.to_python(int, mode='json')


def test_a_bad_filter_leaves_the_index_of_an_iterator(engine):
    iterator = engine.SchemaSerializer(ANY).to_python(iter([1]), exclude=1)
    with pytest.raises(TypeError, match='must be a set or dict'):
        next(iterator)
    assert iterator.index == 0
