"""`tuple` and `named-tuple`."""

from collections import namedtuple

from tamis import core_schema as cs

from .support import ANY, BAD_DEFAULT, INT, breaking, faults, named_default

Pair = namedtuple('Pair', 'a b')


def pair(first, second):
    fields = [
        {'type': 'named-tuple-field', 'name': name, 'schema': schema}
        for name, schema in zip('ab', (first, second), strict=True)
    ]
    return {'type': 'named-tuple', 'cls': Pair, 'fields': fields}


def test_the_tail_is_numbered_from_the_last_repeated_item(build):
    validate = build(cs.tuple_schema([INT] * 3, variadic_item_index=1)).validate_python
    assert [at for _, at in faults(validate, list('abcd'))] == [0, 1, 2, 2]
    assert [at for _, at in faults(validate, list('ab'))] == [0, 1]


def test_an_iteration_error_is_counted_from_one(build):
    validate = build(cs.tuple_schema([INT], variadic_item_index=0)).validate_python
    assert faults(validate, breaking('x', 2)) == [('iteration_error', 3)]


def test_a_failing_default_is_the_only_error_of_a_sequence(build):
    assert faults(build(cs.tuple_schema([INT, BAD_DEFAULT, INT])).validate_python, []) == [('int_parsing', 1)]
    validate = build(pair(INT, BAD_DEFAULT)).validate_python
    assert faults(validate, []) == [('int_parsing', 1)]
    assert faults(validate, {}) == [('missing', 'a'), ('int_parsing', 'b')]


def test_one_item_too_many_is_taken(build):
    for schema in cs.tuple_schema([ANY, ANY]), pair(ANY, ANY):
        items = iter(range(5))
        assert faults(build(schema).validate_python, items) == [('too_long',)]
        assert list(items) == [3, 4]


def test_a_named_tuple_validates_its_items_before_it_finds_too_many(build):
    seen = []
    validate = build(pair(cs.no_info_plain_validator_function(seen.append), ANY)).validate_python
    assert faults(validate, breaking(1, 2)) == [('too_long',)]
    assert seen == [1]


def test_a_named_tuple_from_a_sequence_needs_no_way_to_look_names_up(build):
    assert build(pair(INT, INT)).validate_python([1, 2], by_alias=False) == Pair(1, 2)


def test_the_default_of_a_named_tuple_is_not_told_its_field(build):
    validate = build(pair(ANY, named_default())).validate_python
    assert validate([1]) == validate({'a': 1}) == Pair(1, None)
