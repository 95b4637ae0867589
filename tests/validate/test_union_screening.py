"""A union skips the members that cannot fit an input's shape, keys or length, and still gives the same result."""

import json
from typing import NamedTuple

import pytest

from tamis import SchemaValidator
from tamis import core_schema as cs

from .support import INT, STR, faults


class Model:
    __slots__ = '__dict__', '__pydantic_extra__', '__pydantic_fields_set__', '__pydantic_private__'


class Flat(NamedTuple):
    x: float
    y: float


class Raised(NamedTuple):
    x: float
    y: float
    z: float


def record(**fields):
    return cs.typed_dict_schema({name: cs.typed_dict_field(schema) for name, schema in fields.items()})


def position(cls):
    return cs.named_tuple_schema(cls, [cs.named_tuple_field(name, cs.float_schema(le=90)) for name in cls._fields])


def test_a_member_without_its_required_key_reads_no_value():
    reads = []

    class Counted(list):
        def __iter__(self):
            reads.append(1)
            return super().__iter__()

    class Items:
        def __iter__(self):
            return iter(Counted([1]))

    union = cs.union_schema([record(items=cs.list_schema(INT), ref=STR), record(items=cs.any_schema())])
    items = Items()
    assert SchemaValidator(union).validate_python({'items': items}) == {'items': items}
    assert not reads


@pytest.mark.parametrize('document', ['{"ref": "a"}', '{"\\u0072ef": "a"}', '{"ref": 1, "ref": "a"}'])
def test_required_keys_in_json(build, document):
    assert build(cs.union_schema([record(size=INT), record(ref=STR)])).validate_json(document) == {'ref': 'a'}


def test_skipped_members_report_their_errors_in_order(build):
    union = build(cs.union_schema([INT, record(size=INT), cs.list_schema(), record(ref=STR)]))
    expected = [
        ('int_type', 'int'),
        ('missing', 'typed-dict', 'size'),
        ('list_type', 'list[any]'),
        ('string_type', 'typed-dict', 'ref'),
    ]
    assert faults(union.validate_python, {'ref': 1}) == faults(union.validate_json, '{"ref": 1}') == expected


def test_a_hook_before_the_fields_sees_any_shape(build):
    fields = cs.model_fields_schema({'a': cs.model_field(INT)})
    model = cs.model_schema(Model, cs.no_info_before_validator_function(lambda items: {'a': items[0]}, fields))
    union = build(cs.union_schema([STR, model]))
    assert union.validate_python([4]).a == union.validate_json('[4]').a == 4


def test_a_metaclass_may_call_a_list_an_instance(build):
    class Welcoming(type):
        def __instancecheck__(cls, instance):
            return True

    model = cs.model_schema(Welcoming('Any', (Model,), {}), cs.model_fields_schema({}))
    assert build(cs.union_schema([STR, model])).validate_python([4]) == [4]


def test_more_members_than_bits(build):
    union = build(cs.union_schema([record(**{f'key{index}': INT}) for index in range(70)]))
    for data in {'key3': 1}, {'key64': 1}, {'key69': 1}:
        assert union.validate_python(data) == union.validate_json(json.dumps(data)) == data


def test_named_tuples_by_length(build):
    points = build(cs.list_schema(cs.union_schema([position(Flat), position(Raised)])))
    given = [[1, 2.5], (1, '2', 3)]
    for result in points.validate_python(given), points.validate_json(json.dumps(given)):
        assert [type(point) for point in result] == [Flat, Raised]
        assert result == [(1.0, 2.5), (1.0, 2.0, 3.0)]
        assert hash(result[0]) == hash((1.0, 2.5))
    assert faults(points.validate_python, [[1, 91]]) == [
        ('less_than_equal', 0, 'Flat', 1),
        ('less_than_equal', 0, 'Raised', 1),
        ('missing', 0, 'Raised', 2),
    ]


def test_a_class_that_no_plain_value_is_of_still_reports_its_error(build):
    validate = build(cs.union_schema([cs.is_instance_schema(Model), INT])).validate_python
    assert validate('1') == 1
    assert faults(validate, []) == [('is_instance_of', 'is-instance[Model]'), ('int_type', 'int')]
