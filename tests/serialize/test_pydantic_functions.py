"""The engine does the work of pydantic's wrap functions for `Sequence` and for plain validators, with their results."""

import sys
import warnings
from collections import deque
from collections.abc import Sequence
from datetime import date
from typing import Annotated, Any

import pytest
from pydantic import AfterValidator, BaseModel, PlainSerializer, PlainValidator, SkipValidation, TypeAdapter
from pydantic._internal import _serializers, _validators
from reference_engine import outcome

from tamis import SchemaSerializer, SchemaValidator


def with_functions_hidden(schema):
    """The schema with each wrap function behind one that the engine does not know, so that it is called."""
    if isinstance(schema, list):
        return [with_functions_hidden(part) for part in schema]
    if not isinstance(schema, dict):
        return schema
    copy = {key: with_functions_hidden(part) for key, part in schema.items()}
    function = copy.get('function')
    if callable(function):
        copy['function'] = lambda *arguments: function(*arguments)
        copy['function'].__name__ = function.__name__
    return copy


def observed(function, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter('always')
        return repr(outcome(function, *arguments, **options)), [str(warning.message) for warning in caught]


def functions_called(job):
    names = set()
    sys.setprofile(lambda frame, event, _: event == 'call' and names.add(frame.f_code.co_name))
    try:
        job()
    finally:
        sys.setprofile(None)
    return names


def refuse_two(value):
    if value == 2:
        raise KeyError('two')
    return value


class Leg(BaseModel):
    stops: Sequence[float]


TYPES = [
    Sequence[int],
    Sequence[float],
    Sequence[str],
    Sequence[Any],
    Sequence[Leg],
    Sequence[Sequence[int]],
    Sequence[int | str],
    Sequence[int] | Sequence[str],
    Sequence[Annotated[int, PlainSerializer(refuse_two), AfterValidator(refuse_two)]],
    tuple[int, Sequence[int]],
    Annotated[list[int], PlainValidator(list)],
    SkipValidation[list[float]],
    SkipValidation[list[int]] | str,
]
VALUES = [
    [],
    (),
    [1, 2],
    (1, '3'),
    deque([1]),
    'text',
    None,
    ['a', 'b'],
    ['\ud800'],
    [float('inf'), 0.5],
    [[1], (2,), ['x']],
    [Leg(stops=(1, float('nan'))), {'stops': ['far']}],
    [object, date(2020, 1, 1)],
    ('wrong', [1, 'wrong']),
]
OPTIONS = [{}, {'warnings': 'error'}, {'exclude': {0}}, {'fallback': repr}, {'serialize_as_any': True}]


@pytest.mark.parametrize('annotation', TYPES, ids=range(len(TYPES)))
@pytest.mark.parametrize('config', [None, {'ser_json_inf_nan': 'strings'}], ids=['default', 'infinities as strings'])
def test_a_dump_is_that_of_the_function(annotation, config):
    schema = TypeAdapter(annotation).core_schema
    known, hidden = (SchemaSerializer(each, config, False) for each in (schema, with_functions_hidden(schema)))
    for value in VALUES:
        for options in OPTIONS:
            assert observed(known.to_json, value, **options) == observed(hidden.to_json, value, **options)
            for mode in ('python', 'json'):
                expected = observed(hidden.to_python, value, mode=mode, **options)
                assert observed(known.to_python, value, mode=mode, **options) == expected


@pytest.mark.parametrize('annotation', TYPES, ids=range(len(TYPES)))
@pytest.mark.parametrize('strict', [False, True])
def test_a_validation_is_that_of_the_function(annotation, strict):
    schema = TypeAdapter(annotation).core_schema
    known, hidden = (SchemaValidator(each, None, False) for each in (schema, with_functions_hidden(schema)))
    for value in VALUES:
        expected = observed(hidden.validate_python, value, strict=strict)
        assert observed(known.validate_python, value, strict=strict) == expected


def test_the_functions_are_not_called_for_lists_and_tuples():
    adapter = TypeAdapter(tuple[Sequence[int], Sequence[int], SkipValidation[int]])
    value = [1], (2,), 3

    def job():
        assert adapter.validator.validate_python(value) == adapter.serializer.to_python(value) == value
        assert adapter.serializer.to_json(value) == b'[[1],[2],3]'

    assert functions_called(job) == {'job'}


def test_a_function_whose_code_was_replaced_is_called(monkeypatch):
    adapter = TypeAdapter(Sequence[int])
    monkeypatch.setattr(_validators.sequence_validator, '__code__', (lambda value, handler: 'valid').__code__)
    monkeypatch.setattr(_serializers.serialize_sequence_via_list, '__code__', (lambda *_: 'dumped').__code__)
    assert (adapter.validate_python([1]), adapter.dump_python([1])) == ('valid', 'dumped')


def test_a_warning_about_an_item_comes_from_the_dump():
    with pytest.warns(UserWarning, match='Expected `int`') as caught:
        TypeAdapter(Sequence[int]).serializer.to_python(['x'])
    assert [warning.filename for warning in caught] == [__file__]
