"""What a hook sees in `info`, whose object is reused and whose `data` is filled only when a hook could look."""

import pytest

from tamis import core_schema as cs


class Model:
    __slots__ = ('__dict__', '__pydantic_extra__', '__pydantic_fields_set__', '__pydantic_private__')


def with_info(function):
    return cs.with_info_after_validator_function(function, cs.int_schema())


@pytest.fixture(params=['python', 'json'])
def validate(request, build):
    """Validates `a` to `d`, of which those named have another schema than `int`, and gives the instance's items."""

    def validate(**schemas):
        fields = {name: cs.model_field(schemas.get(name, cs.int_schema())) for name in 'abcd'}
        validator = build(cs.model_schema(Model, cs.model_fields_schema(fields)))
        if request.param == 'json':
            return list(vars(validator.validate_json('{"d":4,"c":3,"b":2,"a":"1"}')).items())
        return list(vars(validator.validate_python({'d': 4, 'c': 3, 'b': 2, 'a': '1'})).items())

    return validate


def test_data_has_the_earlier_fields(validate):
    show = with_info(lambda _, info: ''.join(info.data))
    assert validate(b=show, d=show) == [('a', 1), ('b', 'a'), ('c', 3), ('d', 'abc')]


def test_an_info_that_is_kept_stays_its_own_and_gets_the_later_fields(validate):
    kept = []
    keep = with_info(lambda value, info: kept.append(info) or value)
    items = validate(a=keep, b=keep)
    assert [info.field_name for info in kept] == ['a', 'b']
    assert list(kept[0].data.items()) == items == [('a', 1), ('b', 2), ('c', 3), ('d', 4)]


def test_kept_data_is_up_to_date_for_a_hook_without_info(validate):
    kept = []
    keep = with_info(lambda value, info: kept.append(info.data) or value)
    look = cs.no_info_after_validator_function(lambda _: ''.join(kept[0]), cs.int_schema())
    assert validate(a=keep, d=look)[3] == ('d', 'abc')


@pytest.mark.parametrize(
    ('change', 'expected'),
    [
        (lambda data: data.update(a=0), [('a', 0), ('b', 2), ('c', 3), ('d', 4)]),
        (lambda data: data.update(d=0), [('a', 1), ('d', 4), ('b', 2), ('c', 3)]),
        (lambda data: data.update(e=0), [('a', 1), ('e', 0), ('b', 2), ('c', 3), ('d', 4)]),
        (lambda data: data.clear(), [('b', 2), ('c', 3), ('d', 4)]),
    ],
    ids=['earlier field', 'later field', 'other key', 'cleared'],
)
def test_a_change_to_data_shows_in_the_instance(validate, change, expected):
    assert validate(b=with_info(lambda value, info: change(info.data) or value)) == expected
