"""Deep nesting on a 128 KiB stack: in reading, validating, dumping, showing errors and freeing."""

import functools
import gc
import json
import sys
from collections import deque
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import pytest
from platforms import MAX_DEPTH
from pydantic import BaseModel, TypeAdapter, create_model, model_serializer, model_validator

from tamis import PydanticSerializationError, SchemaSerializer, SchemaValidator, ValidationError, from_json, to_json
from tamis import core_schema as cs

from .catalog import ANY, CASES, INT, STR, Model, build_serializer, operations, record, recursive, render
from .support import capped, error_from, error_types, nest, on_small_stack, with_memory_limits, with_small_stacks


def in_list(value):
    return [value]


def in_dict(value):
    return {'a': value}


def through(value, handler):
    return handler(value)


def model(itself):
    return cs.model_schema(Model, cs.model_fields_schema({'a': cs.model_field(cs.nullable_schema(itself))}))


SHAPES = {
    'list': (lambda itself: cs.list_schema(cs.nullable_schema(itself)), in_list),
    'tuple': (lambda itself: cs.tuple_schema([cs.nullable_schema(itself)]), in_list),
    'dict': (lambda itself: cs.dict_schema(STR, cs.nullable_schema(itself)), in_dict),
    'typed-dict': (lambda itself: record(a=cs.nullable_schema(itself)), in_dict),
    'model': (model, in_dict),
    'union': (lambda itself: cs.union_schema([cs.none_schema(), cs.list_schema(itself)]), in_list),
    'wrap': (
        lambda itself: cs.no_info_wrap_validator_function(
            through, record(a=cs.nullable_schema(itself)), serialization=cs.wrap_serializer_function_ser_schema(through)
        ),
        in_dict,
    ),
    'any': (lambda itself: ANY, in_list),
}


@pytest.mark.parametrize('shape', SHAPES)
@capped
def test_every_depth(shape):
    definition, wrap = SHAPES[shape]
    run = operations(recursive(definition))

    def attempt(calls):
        for operation, value in calls:
            with suppress(ValueError, RecursionError):
                run[operation](value)

    for depth in [*range(1, 30, 3), 50, 100, 199, MAX_DEPTH - 1, 300]:
        for leaf in None, 'wrong':
            value = result = nest(wrap, depth, leaf)
            with suppress(ValueError, RecursionError):
                result = run['python'](value)
            document = json.dumps(value)
            calls = [('python', value), ('strings', value), ('json', document), ('partial', document[:-1])]
            calls += [(operation, result) for operation in ('to_python', 'to_json', 'filtered', 'inferred')]
            on_small_stack(lambda calls=calls: attempt(calls))


@with_small_stacks
@capped
def test_deep_values_given_to_every_schema():
    values = [nest(wrap, 900, 1) for wrap in (in_list, in_dict, lambda value: deque([value]), lambda value: (value,))]
    values += ['[' * 200 + ']' * 200, '{"a":' * 1000]
    values += [{'tag': values[0], 'a': values[0]}, {values[3]: 1}]

    def attempt():
        for name, (schema, _) in CASES.items():
            # These ask Python itself for the value's text.
            if name not in ('any: format', 'any: to-string'):
                validator, serializer = SchemaValidator(schema), build_serializer(schema)
                for value in values:
                    with suppress(Exception):
                        (validator.validate_json if isinstance(value, str) else validator.validate_python)(value)
                    with suppress(Exception):
                        serializer.to_python(value, warnings='error')
        for value in values:
            assert all(render(error_from(SchemaValidator(INT).validate_python, value)))

    on_small_stack(attempt)


@pytest.mark.parametrize('inner', ['model', 'wrap'])
@pytest.mark.parametrize(
    'forgiving',
    [
        lambda schema: schema,
        lambda schema: cs.union_schema([schema, ANY], mode='left_to_right'),
        lambda schema: cs.with_default_schema(schema, default=None, on_error='default'),
    ],
)
@with_small_stacks
@capped
def test_running_out_of_stack_is_one_error(inner, forgiving):
    """Which member or default is chosen must not depend on the thread."""
    validator = SchemaValidator(forgiving(recursive(SHAPES[inner][0])))
    value = nest(in_dict, 190, None)
    for call, given in (validator.validate_python, value), (validator.validate_json, json.dumps(value)):
        assert call(given) is not None
        error = on_small_stack(lambda call=call, given=given: error_from(call, given))
        assert [(line['type'], line['loc']) for line in error.errors()] == [('recursion_depth_exceeded', ())]


@capped
def test_the_stated_depths():
    lists = SchemaValidator(recursive(cs.list_schema))
    assert lists.validate_python(nest(in_list, MAX_DEPTH - 1, [])) == nest(in_list, MAX_DEPTH - 1, [])
    assert error_types(error_from(lists.validate_python, nest(in_list, MAX_DEPTH, []))) == ['recursion_depth_exceeded']
    deepest = '[' * 200 + '1' + ']' * 200
    assert on_small_stack(lambda: SchemaValidator(ANY).validate_json(deepest)) == nest(in_list, 200, 1)
    assert on_small_stack(lambda: from_json(deepest)) == nest(in_list, 200, 1)
    assert 'recursion limit exceeded' in str(error_from(SchemaValidator(ANY).validate_json, f'[{deepest}]'))
    with pytest.raises(ValueError, match='depth exceeded'):
        to_json(nest(in_list, 300, 1))


@pytest.mark.parametrize('kibibytes', [64, 80, 256])
@capped
def test_the_deepest_json_is_parsed_on_any_stack(kibibytes):
    document = '["[\\"", {"a":' * 100 + '1' + '}]' * 100
    expected = json.loads(document)
    assert on_small_stack(lambda: from_json(document), kibibytes) == expected
    assert on_small_stack(lambda: from_json(document[:-50], allow_partial=True), kibibytes) == expected


@capped
def test_deep_values_in_a_document_are_built_near_the_end_of_the_stack():
    document = '[0, "", {"b": [], "a": 1, "a":' * 99 + '{}' + '}, null]' * 99
    assert on_small_stack(lambda: SchemaValidator(ANY).validate_json(document)) == json.loads(document)


@pytest.mark.skipif(sys.version_info >= (3, 12), reason='CPython has a limit of its own on such recursion')
@with_memory_limits
@capped
def test_a_stack_limit_that_is_raised_later():
    import resource

    validator = SchemaValidator(cs.list_schema(INT))
    resource.setrlimit(resource.RLIMIT_STACK, (64 << 20, resource.getrlimit(resource.RLIMIT_STACK)[1]))
    sys.setrecursionlimit(1_000_000)

    @functools.cache
    def descend(depth):
        return validator.validate_json('[1]') == [1] and (depth == 40_000 or descend(depth + 1))

    assert descend(0)


@capped
def test_hooks_that_start_again_without_end():
    class Endless(BaseModel):
        @model_validator(mode='before')
        @classmethod
        def again(cls, data):
            return cls.model_validate(data) if data else data

        @model_serializer
        def dump(self):
            return self.model_dump_json()

    with pytest.raises((ValidationError, RecursionError)):
        on_small_stack(lambda: Endless(a=1))
    with pytest.raises((ValueError, RecursionError)):
        on_small_stack(Endless().model_dump)


@pytest.mark.parametrize('method', ['to_python', 'to_json'])
@capped
def test_a_serializer_function_that_recurses_fails_alike_on_any_stack(method):
    def again(value):
        return serializer.to_python(value)

    def message():
        with pytest.raises(PydanticSerializationError) as caught:
            getattr(serializer, method)(1)
        return str(caught.value)

    serializer = SchemaSerializer(cs.any_schema(serialization=cs.plain_serializer_function_ser_schema(again)))
    assert message().endswith('Error calling function `again`: RecursionError')
    assert on_small_stack(message) == message()


@with_small_stacks
@capped
def test_a_dump_that_runs_out_of_stack():
    serializer = SchemaSerializer(recursive(SHAPES['wrap'][0]))
    value = nest(in_dict, 190, None)
    assert serializer.to_python(value) == value
    with pytest.raises(PydanticSerializationError, match='`through`: RecursionError'):
        on_small_stack(lambda: serializer.to_python(value))


@capped
def test_deep_filters():
    serializer = SchemaSerializer(ANY)
    deep = nest(lambda inner: {'__all__': inner, 0: inner}, 5000, True)
    with suppress(ValueError, RecursionError):
        on_small_stack(lambda: serializer.to_python([[1]], exclude=deep))


class Link(BaseModel):
    next: Any = None


def handler_holding(value):
    return SchemaValidator(cs.no_info_wrap_validator_function(lambda _, handler: handler, ANY)).validate_python(
        1, context=value
    )


def info_holding(value):
    return SchemaValidator(cs.with_info_plain_validator_function(lambda _, info: info)).validate_python(
        1, context=value
    )


def dump_handler_holding(value):
    kept = []
    keep = cs.wrap_serializer_function_ser_schema(lambda _, handler: kept.append(handler))
    SchemaSerializer(cs.any_schema(serialization=keep)).to_python(1, context=value)
    return kept.pop()


def dump_info_holding(value):
    kept = []
    keep = cs.plain_serializer_function_ser_schema(lambda _, info: kept.append(info), info_arg=True)
    SchemaSerializer(cs.any_schema(serialization=keep)).to_python(1, context=value)
    return kept.pop()


LAZY = TypeAdapter(Iterable[int])
LAZY_IN_UNION = TypeAdapter(int | Iterable[int])
LINKS = {
    'model': lambda value: Link(next=value),
    'error': lambda value: error_from(SchemaValidator(INT).validate_python, value),
    'validator': lambda value: SchemaValidator(cs.with_default_schema(ANY, default=value)),
    'serializer': lambda value: SchemaSerializer(cs.with_default_schema(ANY, default=value)),
    'validating iterator': LAZY.validate_python,
    'iterator from a union': LAZY_IN_UNION.validate_python,
    'iterator with a context': lambda value: LAZY.validate_python([], context=value),
    'dumping iterator': LAZY.dump_python,
    'dumping iterator with a context': lambda value: LAZY.dump_python(iter([]), context=value),
    'handler': handler_holding,
    'info': info_holding,
    'dump handler': dump_handler_holding,
    'dump info': dump_info_holding,
}


# From 3.13, CPython itself overflows this stack in freeing a chain of dicts or instances.
THROUGH_DICTS = ('model', 'validator', 'serializer') if sys.version_info >= (3, 13) else ()


@pytest.mark.parametrize('link', [link for link in LINKS if link not in THROUGH_DICTS])
@capped
def test_long_chains_are_read_and_freed(link):
    chain = [nest(LINKS[link], 3000, iter([1]))]

    def finish():
        with suppress(TypeError, ValueError, RecursionError, StopIteration):
            next(chain[0])
        gc.collect()
        chain.clear()

    on_small_stack(finish)


@capped
def test_many_classes_that_each_hold_the_last():
    classes = [create_model('First', a=(int, 0))]
    for _ in range(40):
        classes.append(create_model('Next', a=(classes[-1], ...)))
    value = nest(in_dict, 40, {})
    instance = classes[-1].model_validate(value)

    def use():
        for attempt in lambda: classes[-1].model_validate(value), instance.model_dump_json:
            with suppress(ValueError):
                attempt()
        assert all(render(error_from(classes[-1].model_validate, 1)))

    on_small_stack(use)
