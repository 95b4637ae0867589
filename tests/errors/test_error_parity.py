"""Errors are worded, listed and refused as on pydantic-core."""

from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference_engine import load_reference, outcome

import tamis

reference = load_reference()
seeded = settings(max_examples=250, derandomize=True, deadline=None, database=None)

FIELDS = {info['type']: list(info['example_context'] or ()) for info in tamis.list_all_errors()}
CONTEXT_VALUES = [
    *(0, 1, 2, -1, True, 2**31, 2**63, 2**64, 10**400),
    *(1.0, 0.1, 1e22, 1e-7, float('inf'), Decimal('1.50'), Fraction(1, 3)),
    *('', 'é', '{tag}{expected_tags}{max_length}{expected_plural}', None, b'x', [], ValueError('why')),
]

texts = st.text('aé€😀.`"\\\n\x01{}', max_size=40)
scalars = st.one_of(
    st.sampled_from([None, True, b'bytes', Decimal('1.10'), date(2020, 1, 2), timedelta(1), 2**70, float('inf')]),
    st.integers(-5, 5),
    st.floats(allow_nan=False),
    texts,
)
values = st.recursive(
    scalars, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(texts, inner, max_size=3), max_leaves=5
)
templates = st.lists(st.sampled_from(['{a}', '{b}', '{', '}', 'a', ' é', '{}']), max_size=5).map(''.join)
contexts = st.none() | st.dictionaries(st.sampled_from(['a', 'b', '', '{a']), values | templates, max_size=3)
kinds = st.one_of(
    st.sampled_from([{'type': name} for name, fields in FIELDS.items() if not fields]),
    st.sampled_from(
        [
            {'type': info['type'], 'ctx': {'extra': 1, **info['example_context']}}
            for info in tamis.list_all_errors()
            if info['example_context']
        ]
    ),
    st.fixed_dictionaries({'custom': st.tuples(st.sampled_from(['mine', 'int_type']), templates, contexts)}),
)
lines = st.builds(
    dict.__or__, kinds, st.fixed_dictionaries({}, optional={'loc': st.lists(scalars, max_size=3), 'input': values})
)
parts = st.fixed_dictionaries({f'include_{part}': st.booleans() for part in ('url', 'context', 'input')})


def agree(probe):
    assert outcome(probe, tamis) == outcome(probe, reference)


def test_table():
    assert repr(tamis.list_all_errors()) == repr(reference.list_all_errors())


@pytest.mark.parametrize('name', [name for name, fields in FIELDS.items() if fields])
def test_contexts_of_known_errors(name):
    example = next(info['example_context'] for info in tamis.list_all_errors() if info['type'] == name)

    def describe(engine, context):
        error = engine.PydanticKnownError(name, context)
        return repr(error), error.message(), error.message_template, error.type, repr(error.context)

    changed = [example | {field: value} for field in FIELDS[name] for value in CONTEXT_VALUES]
    for context in [None, {}, *changed]:
        assert outcome(describe, tamis, context) == outcome(describe, reference, context)


@seeded
@given(templates, contexts)
def test_custom_errors(template, context):
    def probe(engine):
        error = engine.PydanticCustomError('mine', template, context)
        return repr(error), str(error), error.message(), error.args, error.__reduce__()[1], error.context is context

    agree(probe)


@seeded
@given(
    st.lists(lines, max_size=3),
    st.sampled_from(['python', 'json', 'string']),
    st.booleans(),
    parts,
    st.sampled_from([None, 0, 3]),
)
def test_rendering(lines, input_type, hide_input, parts, indent):
    def probe(engine):
        own = [
            line | {'type': engine.PydanticCustomError(*line['custom'])} if 'custom' in line else line for line in lines
        ]
        error = engine.ValidationError.from_exception_data('Title', own, input_type, hide_input)
        return str(error), repr(error.errors(**parts)), error.json(indent=indent, **parts), repr(error.__reduce__()[1])

    assert probe(tamis) == probe(reference)


@pytest.mark.parametrize(
    'line',
    [
        1,
        {},
        {'type': 1},
        {'type': 'nope'},
        {'type': 'enum'},
        {'type': 'missing', 'ctx': None},
        {'type': 'missing', 'loc': 'a'},
    ],
    ids=repr,
)
def test_malformed_exception_data(line):
    ours = outcome(tamis.ValidationError.from_exception_data, 'Title', [line])
    assert ours[0] != 'returned'
    assert ours == outcome(reference.ValidationError.from_exception_data, 'Title', [line])


@seeded
@given(st.none() | texts, st.none() | texts, st.none() | texts, values)
def test_other_exceptions(message, field_name, field_type, value):
    def probe(engine):
        errors = [
            engine.PydanticSerializationUnexpectedValue(message, field_name, field_type, value),
            engine.PydanticSerializationError(message or ''),
            engine.SchemaError(message or ''),
            engine.PydanticOmit(),
            engine.PydanticUseDefault(),
        ]
        return [(repr(error), str(error), error.args, error.__reduce__()[1]) for error in errors]

    assert probe(tamis) == probe(reference)


class Unprintable(ValueError):
    def __str__(self):
        raise RuntimeError('cannot print')


RAISERS = {
    'value': lambda engine: ValueError('why'),
    'assertion': lambda engine: AssertionError(),
    'other': lambda engine: KeyError('why'),
    'unprintable': lambda engine: Unprintable(),
    'custom': lambda engine: engine.PydanticCustomError('mine', '{a}', {'a': 1}),
    'known': lambda engine: engine.PydanticKnownError('less_than', {'lt': 1.0}),
    'omit': lambda engine: engine.PydanticOmit(),
    'default': lambda engine: engine.PydanticUseDefault(),
    'nested': lambda engine: engine.ValidationError.from_exception_data(
        'Inner', [{'type': 'value_error', 'loc': ('a.b', 1), 'input': 2, 'ctx': {'error': ValueError('inner')}}]
    ),
}


@pytest.mark.parametrize('with_cause', [False, True])
@pytest.mark.parametrize('name', RAISERS)
def test_what_a_hook_raises(name, with_cause):
    def probe(engine):
        def hook(value):
            raise RAISERS[name](engine)

        schema = {'type': 'function-plain', 'function': {'type': 'no-info', 'function': hook}}
        with pytest.raises(Exception) as caught:
            engine.SchemaValidator(schema, {'validation_error_cause': with_cause}).validate_python(1)
        error = caught.value
        notes = [getattr(cause, '__notes__', None) for cause in getattr(error.__cause__, 'exceptions', ())]
        return type(error).__name__, str(error), error.args, repr(error.__cause__), notes

    assert probe(tamis) == probe(reference)
