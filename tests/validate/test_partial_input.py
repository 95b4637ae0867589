"""`allow_partial`, which every container has a part in."""

from collections import UserDict
from decimal import Decimal

import pytest

import tamis
from tamis import core_schema as cs

from .support import ANY, INT, errors, faults

INTS = cs.dict_schema(values_schema=INT)


@pytest.mark.parametrize(
    ('document', 'saved'),
    [
        ('[1"]', [1]),
        ('[[1 2], 3]', [[1]]),
        ('{"a": 1: 2}', {'a': 1}),
        (r'["1\"-2\\", -3.5e1, {"4": 5}, true, "\n", 6', ['1"-2\\', -35.0, {'4': 5}, True, '\n', 6]),
    ],
)
def test_what_is_saved_of_a_document(engine, build, document, saved):
    assert build(ANY).validate_json(document, allow_partial=True) == saved
    assert engine.from_json(document, allow_partial=True) == saved


def test_a_cut_document_keeps_the_digits_of_its_numbers():
    validate = tamis.SchemaValidator(cs.list_schema(cs.decimal_schema())).validate_json
    assert validate('[12345678901234567.89, "1', allow_partial=True) == [Decimal('12345678901234567.89')]


def test_where_invalid_utf8_after_an_escape_is_said_to_be(build):
    [error] = errors(build(ANY).validate_json, b'"a\\nb\xffc"')
    assert error['ctx'] == {'error': 'invalid unicode code point at line 1 column 5'}


@pytest.mark.parametrize('first', [cs.model_fields_schema({'x': cs.model_field(ANY)}), cs.tuple_schema([])])
def test_a_member_that_cannot_be_partial_ends_it_for_the_next(build, first):
    assert build(cs.union_schema([INTS, first])).validate_python({'a': 'b'}, allow_partial=True) == {}
    validate = build(cs.union_schema([first, INTS])).validate_python
    assert faults(validate, {'a': 'b'}, allow_partial=True)[-1] == ('int_parsing', 'dict[any,int]', 'a')


@pytest.mark.parametrize(('extras', 'is_partial'), [(None, False), (ANY, True)])
def test_only_a_validated_extra_resumes_it_for_the_next_member(build, extras, is_partial):
    first = cs.typed_dict_schema({'a': cs.typed_dict_field(INT)}, extra_behavior='allow', extras_schema=extras)
    validate = build(cs.union_schema([first, INTS])).validate_python
    found = faults(validate, {'a': 'x', 'last': 'x'}, allow_partial=True)
    assert (('int_parsing', 'dict[any,int]', 'last') not in found) == is_partial


def test_a_definition_is_never_partial(build):
    schema = cs.definitions_schema(cs.definition_reference_schema('ints'), [{**INTS, 'ref': 'ints'}])
    assert faults(build(schema).validate_python, {'a': 'b'}, allow_partial=True) == [('int_parsing', 'a')]


def test_the_last_key_of_a_mapping_comes_from_its_keys(build):
    class WithoutItems(UserDict):
        items = None

    validate = build(cs.typed_dict_schema({'a': cs.typed_dict_field(INT, required=False)})).validate_python
    assert validate(WithoutItems(a='x'), allow_partial=True) == {}


def test_an_entry_is_validated_before_the_next_is_refused(build):
    validator = build(cs.dict_schema(cs.int_schema(), fail_fast=True))
    given = {'x': '1', '2': b'not text'}
    assert faults(validator.validate_strings, given, allow_partial=True) == [('int_parsing', 'x', '[key]')]
