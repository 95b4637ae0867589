"""Serializer functions, their handlers and their info."""

import weakref
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest

from tamis import PydanticOmit, SchemaSerializer
from tamis import core_schema as cs


def plain(function, **options):
    return cs.int_schema(serialization=cs.plain_serializer_function_ser_schema(function, **options))


def wrap(function, schema, **options):
    return {**schema, 'serialization': cs.wrap_serializer_function_ser_schema(function, **options)}


@pytest.mark.parametrize(
    ('when_used', 'python', 'text'),
    [
        ('always', ['1', 'None'], '["1","None"]'),
        ('unless-none', ['1', None], '["1",null]'),
        ('json', [1, None], '["1","None"]'),
        ('json-unless-none', [1, None], '["1",null]'),
    ],
)
def test_when_used(dumps, when_used, python, text):
    for serialization in (
        cs.plain_serializer_function_ser_schema(str, when_used=when_used),
        cs.wrap_serializer_function_ser_schema(lambda value, handler: str(handler(value)), when_used=when_used),
        cs.to_string_ser_schema(when_used=when_used),
    ):
        assert dumps(cs.list_schema(cs.int_schema(serialization=serialization)), [1, None])[::2] == (python, text)


def test_a_field_serializer_is_told_where_it_is(dumps):
    def describe(model, value, info):
        return [len(model), value, info.field_name, info.mode, info.context, sorted(info.exclude)]

    schema = cs.typed_dict_schema({'a': cs.typed_dict_field(plain(describe, is_field_serializer=True, info_arg=True))})
    python, jsonable, _ = dumps(schema, {'a': 5}, context='c', exclude={'a': {0}})
    assert (python, jsonable) == ({'a': [1, 5, 'a', 'python', 'c', [0]]}, {'a': [1, 5, 'a', 'json', 'c', [0]]})


def test_an_exception_is_quoted(engine):
    def divide(value):
        return 1 / value

    serializer = engine.SchemaSerializer(plain(divide))
    quoted = 'Error calling function `divide`: ZeroDivisionError: division by zero'
    with pytest.raises(engine.PydanticSerializationError, match=f'^{quoted}$') as caught:
        serializer.to_python(0)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
    with pytest.raises(ValueError, match=f'^Error serializing to JSON: PydanticSerializationError: {quoted}$'):
        serializer.to_json(0)


def test_a_function_may_decline(engine):
    def decline(_):
        raise engine.PydanticSerializationUnexpectedValue('not mine')

    assert engine.SchemaSerializer(cs.union_schema([plain(decline), plain(hex)])).to_json(255) == b'"0xff"'
    with pytest.warns(UserWarning, match='not mine'):
        assert engine.SchemaSerializer(plain(decline)).to_json(255) == b'255'


@pytest.mark.parametrize('method', ['to_python', 'to_json'])
def test_an_interrupt_gets_through_functions_and_unions(method):
    def interrupted(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        getattr(SchemaSerializer(cs.union_schema([plain(interrupted), cs.int_schema()])), method)(1)


def test_a_handler_outlives_its_dump_and_its_serializer():
    kept = []
    schema = wrap(lambda _, handler: kept.append(handler), cs.bytes_schema())
    SchemaSerializer(schema, {'ser_json_bytes': 'hex'}).to_json(b'', exclude={1})
    [handler] = kept
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(handler, [b'\x01', b'\xff'])) == ['01', 'ff']
    with pytest.raises(PydanticOmit):
        handler(b'', 1)


def test_a_function_may_start_another_dump(engine):
    inner = engine.SchemaSerializer(cs.list_schema())
    outer = engine.SchemaSerializer(cs.list_schema(plain(lambda value: inner.to_json([value]).decode())))
    assert outer.to_json([1, 2]) == b'["[1]","[2]"]'


def test_a_fallback_for_keys_must_end():
    class Opaque:
        pass

    with pytest.raises(ValueError, match='Maximum serialization depth exceeded'):
        SchemaSerializer(cs.any_schema()).to_json({Opaque(): 1}, fallback=lambda value: value)


@pytest.mark.parametrize('returns', [None, cs.dict_schema(cs.str_schema())], ids=['any', 'dict'])
def test_what_a_function_keeps_is_copied_and_left_unchanged(engine, returns):
    days = [date(2020, 1, 2)]
    kept = {'days': days}
    results = iter([lambda: kept, lambda: {'days': days}, lambda: {'days': [[*days]], 'low': float('-inf')}])
    serializer = engine.SchemaSerializer(plain(lambda _: next(results)(), return_schema=returns))
    assert serializer.to_python(0, mode='json') == serializer.to_python(0, mode='json') == {'days': ['2020-01-02']}
    assert serializer.to_python(0, mode='json') == {'days': [['2020-01-02']], 'low': None}
    assert kept == {'days': [date(2020, 1, 2)]}


def test_a_list_that_a_function_returns_twice_comes_out_as_two(engine):
    first, second = engine.SchemaSerializer(plain(lambda value: [[value]] * 2)).to_python(1)
    assert first == second == [1]
    assert first is not second


def test_a_handler_and_an_info_that_are_kept_stay_as_they_were(engine):
    kept = []

    def keep_the_first(value, handler, info):
        if not kept:
            kept.extend([handler, info])
        return handler(value)

    serializer = engine.SchemaSerializer(wrap(keep_the_first, cs.date_schema(), info_arg=True))
    day = date(2020, 1, 2)
    serializer.to_python(day, mode='json', context='first')
    serializer.to_python(day, context='second')
    handler, info = kept
    assert (handler(day), info.mode, info.context) == ('2020-01-02', 'json', 'first')


def test_a_handler_and_an_info_that_are_not_kept_hold_nothing():
    class Context:
        pass

    context = Context()
    reference = weakref.ref(context)
    schema = wrap(lambda value, handler, info: handler(value), cs.int_schema(), info_arg=True)
    assert SchemaSerializer(schema).to_python(1, context=context) == 1
    del context
    assert reference() is None


def test_a_handler_takes_its_arguments_in_every_way(engine):
    def call_in_turn(value, handler):
        with pytest.raises(TypeError, match="missing 1 required positional argument: 'value'"):
            handler()
        with pytest.raises(TypeError, match='takes from 1 to 2 positional arguments but 3 were given'):
            handler(value, 0, 0)
        return [handler(value), handler(value, None), handler(value, index_key=0), handler(index_key='a', value=value)]

    assert engine.SchemaSerializer(wrap(call_in_turn, cs.int_schema())).to_python(1) == [1, 1, 1, 1]
