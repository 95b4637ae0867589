"""Whole, cut and malformed JSON gives pydantic-core's value, or its error with the same line and column."""

import json

import pytest
from reference_engine import load_reference, outcome

import tamis
from tamis import core_schema as cs

from .support import ANY, INT, STR

LONG = 'long ' * 60
DOCUMENTS = [
    b'{"a": [1, -2.5e-3, true, null, {"b":[],"c":{}}],\n "d\\n": "x\\"\\u00e9\\ud83d\\ude42y", "e": [NaN, -Infinity]}',
    '[["é汉🙂", 12345678901234567890123], {"k": "\\t汉"}, 9223372036854775807, 1e-40]'.encode(),
    f'{{"text": "{LONG}\\n", "rows": [{{"n": [1, 2]}}, {{"n": "{LONG}"}}], "z": 0}}'.encode(),
    f'[0, -0.5,12345678, 1234567890123456, 10.12345678,0.{"5" * 24}, 1e5, {{"a": 1, "b": 2}}, 3, "{LONG}"]'.encode(),
    b'"a\\u00e9"',
    b'-12.5e3',
]
MODES = [False, True, 'trailing-strings']


def variants(document):
    """The document cut at each byte, and with each byte replaced, outside the middle of a long string."""
    for position in range(len(document) + 1):
        if document[max(position - 5, 0) : position + 5] not in LONG.encode():
            yield document[:position]
            for other in (b'', b'"', b'\\', b']', b'}', b',', b'[', b'\n', b'x', b'0', b'\xe2', b'\xff'):
                yield document[:position] + other + document[position + 1 :]
                yield document[:position] + other + document[position + 1 : -2]


def differences(documents, read):
    reference = load_reference()
    return [
        (document, ours, theirs)
        for document in documents
        if (ours := repr(outcome(read, tamis, document))) != (theirs := repr(outcome(read, reference, document)))
    ]


@pytest.mark.parametrize('document', DOCUMENTS, ids=range(len(DOCUMENTS)))
@pytest.mark.parametrize('partial', MODES)
@pytest.mark.parametrize('allow_inf_nan', [True, False])
def test_from_json(document, partial, allow_inf_nan):
    def read(engine, text):
        return engine.from_json(text, allow_partial=partial, allow_inf_nan=allow_inf_nan)

    assert differences(variants(document), read)[:3] == []


ROWS = cs.list_schema(cs.dict_schema(STR, cs.list_schema(INT)))


def differences_in_validation(document, schema, partial):
    validators = {engine: engine.SchemaValidator(schema) for engine in (tamis, load_reference())}

    def read(engine, text):
        try:
            return validators[engine].validate_json(text, allow_partial=partial)
        except engine.ValidationError as error:
            return error.errors(include_url=False)

    return differences(variants(document), read)[:3]


@pytest.mark.parametrize('document', DOCUMENTS, ids=range(len(DOCUMENTS)))
@pytest.mark.parametrize('partial', MODES)
@pytest.mark.parametrize('schema', [ANY, cs.dict_schema(STR, cs.union_schema([ROWS, STR]))], ids=['any', 'typed'])
def test_validate_json(document, partial, schema):
    assert differences_in_validation(document, schema, partial) == []


NUMBERS = (
    '0.5, -12,7, 10.25, -0.0625,0, 1000000000000001.0, 30, 2.5e-1, -4.75, 100, 0.125, 8, 9, -3.5,6, 0.75, 41, ' * 3
)
POINTS = ', '.join(f'{{"x": {n}, "y": "{n}"}}' for n in range(14))


@pytest.mark.parametrize('partial', MODES)
@pytest.mark.parametrize(
    ('document', 'schema'),
    [
        (NUMBERS + '1', cs.list_schema(cs.float_schema())),
        (NUMBERS + '1', cs.list_schema(cs.float_schema(ge=-5), max_length=54)),
        (NUMBERS + '1', cs.no_info_before_validator_function(list, cs.list_schema(cs.float_schema()))),
        (POINTS, cs.list_schema(cs.dict_schema(STR, INT))),
        (f'[{POINTS}], [{POINTS}]', cs.list_schema(cs.list_schema(cs.dict_schema(STR, INT)))),
    ],
    ids=['floats', 'bounded', 'hooked', 'objects', 'nested'],
)
def test_long_arrays(document, schema, partial):
    assert differences_in_validation(f'[{document}]'.encode(), schema, partial) == []


@pytest.mark.parametrize('partial', MODES)
@pytest.mark.parametrize('special', ['"', '\\n', '\\', '\n', '\x1f', ' ', '!', 'é'])
def test_each_place_in_a_long_string(special, partial):
    texts = [f'["{"a" * place}{special}{"b" * (330 - place)}", "{"c" * 200}' for place in range(330)]

    def read(engine, text):
        return engine.from_json(text, allow_partial=partial)

    assert differences([text + end for text in texts for end in ('', '"]')], read)[:3] == []


@pytest.mark.parametrize('partial', MODES)
@pytest.mark.parametrize('depth', [199, 200, 201, 202])
def test_the_limit_on_depth(partial, depth):
    openings = [opener * depth + inside for opener in ('[', '{"a": ') for inside in ('', '1', '[]', '{', '{"b"', ' "x')]
    documents = [opening + closers for opening in openings for closers in ('', ']' * depth, '}' * depth)]
    assert differences(documents, lambda engine, text: engine.from_json(text, allow_partial=partial))[:1] == []


@pytest.mark.parametrize(
    'rows',
    [
        [{'a': n, 'b': {'c': [{'d': n}]}} for n in range(20)],
        [{'a': n, f'b{n // 7}': n} for n in range(40)],
        [dict.fromkeys('abcdef'[: n % 6], n) for n in range(40)],
        [{f'key {k}': [n] for k in range(100)} for n in range(9)],
        {f'id {n}': {'é"': n, 'b': None} for n in range(20)},
    ],
)
def test_objects_in_a_row_each_have_their_own_keys(rows):
    assert repr(tamis.from_json(json.dumps(rows))) == repr(rows)


def test_a_key_that_each_object_repeats():
    rows = ', '.join(['{"a": 1, "b": 2, "a": 3}'] * 12)
    assert tamis.from_json(f'[{rows}]') == [{'a': 3, 'b': 2}] * 12


def test_many_decimals_behind_hooks_each_keep_their_own_digits():
    rows = cs.list_schema(cs.no_info_before_validator_function(list, cs.list_schema(cs.decimal_schema())))
    numerals = [[f'-{n}.{k}23456789012345678901' for k in range(3)] + ['1E-400'] for n in range(20)]
    result = tamis.SchemaValidator(rows).validate_json(json.dumps(numerals).replace('"', ''))
    assert [list(map(str, row)) for row in result] == numerals
