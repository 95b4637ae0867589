"""`tamis.locate`."""

import json
import pickle
from typing import Annotated, Literal

import pytest
from pydantic import (
    AfterValidator,
    AliasChoices,
    AliasPath,
    BaseModel,
    BeforeValidator,
    Field,
    Json,
    TypeAdapter,
    ValidationError,
    WrapValidator,
)

import tamis

from .support import ON_TAMIS, Cat, Dog, Row, sift


class Aliased(BaseModel):
    first: int = Field(0, alias='First')
    second: int = Field(0, validation_alias=AliasPath('deep', -1, 'x'))
    third: int = Field(0, validation_alias=AliasChoices('a', 'b'))


class ByName(Aliased, loc_by_alias=False):
    pass


class Closed(Row, extra='forbid'):
    pass


def refuse(value):
    raise ValueError('no')


def error_of(target, document):
    with pytest.raises(ValidationError) as caught:
        TypeAdapter(target).validate_json(document)
    return caught.value


def marked(error, document, target=None):
    return [document[slice(*place.span)] for place in tamis.locate(error, document, target)]


ALIASED = '{"first": "no", "b": "r", "deep": [{"x": 1}, {"x": "q"}], "First": "p"}'
PETS = '[{"kind": "cat", "lives": "x"}]'
CASES = {
    'root': (int, ' "x" ', ['"x"']),
    'items': (list[int], '[1, "x", 2.5, [3, {}]]', ['"x"', '2.5', '[3, {}]']),
    'missing field': (list[Row], '[{"id": 1, "name": ""}, {"id": 2}]', ['{"id": 2}']),
    'repeated key': (Row, '{"id": "a", "name": "", "id": "b"}', ['"b"']),
    'escaped key': (Row, r'{"\u0069d": "a", "name": ""}', ['"a"']),
    'extra key': (Closed, '{"id": 1, "name": "", "x": [1]}', ['[1]']),
    'dict key': (dict[int, int], '{"1": "a", "b": 2}', ['"a"', '"b"']),
    'aliases': (Aliased, ALIASED, ['"p"', '"q"', '"r"']),
    'union': (list[Cat | Dog], PETS, ['"x"', '"cat"', PETS[1:-1]]),
    'tagged union': (list[Annotated[Cat | Dog, Field(discriminator='kind')]], PETS, ['"x"']),
    'after hook': (list[Annotated[int, AfterValidator(refuse)]], '[ 12 ]', ['12']),
    'JSON in a string': (list[Json[list[int]]], '["[]", "[null]", "["]', ['"[null]"', '"["']),
}
HOOKS = {
    'no hook': lambda target: target,
    'before hook': lambda target: Annotated[target, BeforeValidator(lambda value: value)],
    'wrap hook': lambda target: Annotated[target, WrapValidator(lambda value, handler: handler(value))],
}


@pytest.mark.parametrize('hook', HOOKS)
@pytest.mark.parametrize('case', CASES)
def test_each_error_is_at_its_value(case, hook):
    target, document, values = CASES[case]
    error = error_of(HOOKS[hook](target), document)
    assert marked(error, document) == marked(error, document, HOOKS[hook](target)) == values
    assert marked(pickle.loads(pickle.dumps(error)), document) == values


def test_locations_that_do_not_name_the_alias():
    assert marked(error_of(ByName, ALIASED), ALIASED, ByName) == ['"p"', '"q"', '"r"']
    assert marked(error_of(ByName, ALIASED), ALIASED)[0] == ('"p"' if ON_TAMIS else ALIASED)


def swap(data):
    return {'id': data['name'], 'name': data['id']}


@pytest.mark.parametrize('knows_target', [False, True])
@pytest.mark.parametrize(
    ('target', 'hook', 'document', 'values'),
    [
        (list[int], lambda items: items[1:], '[0, 1, "x"]', ['[0, 1, "x"]']),
        (list[int], lambda items: items[::-1], '["x", 2]', ['["x", 2]']),
        (list[Row], lambda rows: rows[1:], '[{"id": 1, "name": ""}, {}]', ['[{"id": 1, "name": ""}, {}]'] * 2),
        (Row, swap, '{"id": "1", "name": "x"}', ['{"id": "1", "name": "x"}']),
        (list[int], lambda items: items[:2], '[0, "x", 2]', ['"x"']),
        (list[int], lambda items: [item.strip().lower() for item in items], '["1", " X "]', ['" X "']),
    ],
)
def test_a_value_that_a_hook_moved_is_at_its_container(target, hook, document, values, knows_target):
    target = dict[str, Annotated[target, BeforeValidator(hook)]]
    document = f'{{"a": {document}}}'
    assert marked(error_of(target, document), document, target if knows_target else None) == values
    (rejected,) = sift(target, document.encode())[1]
    assert [document[slice(*place.span)] for place in rejected.locate()] == values


@pytest.mark.parametrize(
    'text', ['id: x\n', '"id": x', '[row]\nid = "x"', 'id = "x"', '{id: x}', '- 1', '404: x', '', 'id,name\nx,y']
)
def test_a_text_that_is_not_json_is_refused(text):
    with pytest.raises(ValueError, match='not JSON'):
        tamis.locate(error_of(Row, '{"id": "x"}'), text)


def test_a_value_that_a_hook_made_up_is_at_what_the_hook_got():
    target = list[Annotated[Row, BeforeValidator(lambda text: {'id': text, 'name': ''})]]
    assert marked(error_of(target, '["1", "x"]'), '["1", "x"]') == ['"x"']


@pytest.mark.parametrize('encoding', [None, 'utf-8', 'utf-8-sig', 'utf-16'] if ON_TAMIS else [None, 'utf-8'])
def test_columns_count_characters_and_spans_index_the_document(encoding):
    """pydantic-core validates no document that has a byte-order mark."""
    text = '{"name": "😀",\r\n "é😀": 0, "id": [\n"日本"]}'
    document = text if encoding is None else text.encode(encoding)
    error = error_of(Row, document)
    (place,) = tamis.locate(error, document)
    assert (place.line, place.column, place.end_line, place.end_column) == (2, 17, 3, 6)
    assert (place.loc, place.error) == (('id',), error.errors()[0])
    value = document[slice(*place.span)]
    assert (value if encoding is None else value.decode(encoding)) == '[\n"日本"]'


@pytest.mark.parametrize(('document', 'place'), [('{"é": 1,\n "é" 2}', (2, 6)), ('[1, ', (1, 5)), ('', (1, 1))])
def test_malformed_json(document, place):
    assert [(found.line, found.column) for found in tamis.locate(error_of(Row, document), document)] == [place]


@pytest.mark.parametrize(('encoding', 'start'), [('utf-16', 8), ('utf-32', 16)])
def test_a_document_that_ends_within_a_character(encoding, start):
    document = '[1,2'.encode(encoding)[:-1]
    assert [place.span for place in tamis.locate(error_of(list[int], document), document)] == [(start, len(document))]


def test_a_partial_document():
    document = '[\n  {"id": 1.0e0, "name": "\\u00e9"},\n  {"name": "",  "id": "x"},\n  {"id": 3, "na'
    with pytest.raises(ValidationError) as caught:
        TypeAdapter(list[Row]).validate_json(document, experimental_allow_partial=True)
    assert marked(caught.value, document) == ['"x"']


def test_many_errors_below_a_hook():
    document = json.dumps(['x'] * 20_000, indent=0)
    places = tamis.locate(error_of(HOOKS['before hook'](list[int]), document), document)
    assert [place.line for place in places] == list(range(2, 20_002))


def test_a_rejected_record_is_located_in_its_file():
    data = '[{"id": 1, "name": "é"}, {"id": "x",\n "name": 5}]'.encode()
    (rejected,) = sift(Row, data)[1]
    assert [(place.line, place.column, place.loc) for place in rejected.locate()] == [
        (1, 33, (1, 'id')),
        (2, 10, (1, 'name')),
    ]
    assert marked(rejected.error, rejected.raw) == [b'"x"', b'5']
    with pytest.raises(ValueError, match='one record of a stream'):
        tamis.locate(rejected.error, data)


def test_wrong_arguments():
    error = error_of(list[int], '[1, 2, "x"]')
    if ON_TAMIS:
        with pytest.raises(ValueError, match='does not come from this document'):
            tamis.locate(error, '[]')
    with pytest.raises(TypeError, match='document must be'):
        tamis.locate(error, [1, 2, 'x'])
    with pytest.raises(TypeError, match='ValidationError'):
        tamis.locate(ValueError(), '[]')


class Card(BaseModel):
    kind: Literal['card']
    card: dict[str, str]
    amount: int


@pytest.mark.parametrize('hook', [BeforeValidator(dict), WrapValidator(lambda value, handler: handler(value))])
def test_a_tag_is_not_taken_for_a_key_of_the_same_name(hook):
    adapter = TypeAdapter(Annotated[Annotated[Card | Cat, Field(discriminator='kind')], hook])
    wrong, lacking = '{"kind": "card", "card": {"amount": "1"}, "amount": "x"}', '{"kind": "card", "card": {}}'
    for document, expected in (wrong, '"x"'), (lacking, lacking):
        with pytest.raises(ValidationError) as caught:
            adapter.validate_json(document)
        (place,) = tamis.locate(caught.value, document)
        assert document[slice(*place.span)] == expected
