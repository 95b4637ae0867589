import io
import json
import pickle
from datetime import date
from typing import Annotated, Literal, Union

import pytest
from platforms import MAX_DEPTH
from pydantic import (
    BaseModel,
    Discriminator,
    Field,
    SecretStr,
    Tag,
    TypeAdapter,
    ValidationError,
    create_model,
    model_validator,
)

import tamis
from tamis.messages import translate

KINDS = tuple(
    create_model(
        f'ItemOfKind{n}',
        type=(Literal[f'kind{n}'], ...),
        status=(Literal['open', 'closed'], ...),
        **{f'field{n}': (str, ...)},
    )
    for n in range(30)
)


class Request(BaseModel):
    input: str | list[Union[KINDS]]  # noqa: UP007 (the members are in a tuple)
    limit: int = 0


class Cat(BaseModel):
    kind: Literal['cat']
    lives: int


class Dog(BaseModel):
    kind: Literal['dog']
    name: str
    tricks: list[str] = []


class Reference(BaseModel):
    ref: str = Field(alias='$ref')


class Parameter(BaseModel):
    name: str
    place: str
    size: int = 0


Tagged = Annotated[Cat | Dog, Field(discriminator='kind')]


def error_of(target, value, mode='python'):
    adapter = TypeAdapter(target)
    with pytest.raises(ValidationError) as caught:
        adapter.validate_python(value) if mode == 'python' else adapter.validate_json(json.dumps(value))
    return caught.value


@pytest.fixture(params=['python', 'json'])
def explained(request):
    return lambda target, value, **options: tamis.explain(error_of(target, value, request.param), target, **options)


def places(report):
    return [(error['type'], error['loc']) for error in report.errors]


def test_one_line_for_one_mistake(explained):
    report = explained(Request, {'input': [{'type': 'kind7', 'field7': 'x', 'status': 'done'}]})
    assert str(report) == (
        "input.0.status: Input should be 'open' or 'closed', got 'done' (as ItemOfKind7; 30 other choices left out)"
    )
    assert [{key: error[key] for key in ('type', 'loc', 'input', 'ctx')} for error in report.errors] == [
        {
            'type': 'literal_error',
            'loc': ('input', 0, 'status'),
            'input': 'done',
            'ctx': {'expected': "'open' or 'closed'"},
        }
    ]


def test_no_mistake_outside_a_union_is_dropped(explained):
    report = explained(Request, {'input': [{'type': 'kind1', 'status': 'open'}], 'limit': 'x'})
    assert places(report) == [('int_parsing', ('limit',)), ('missing', ('input', 0, 'field1'))]


def test_without_unions_the_errors_are_those_of_the_error():
    error = error_of(Dog, {'tricks': [1], 'kind': 'cat'})
    assert tamis.explain(error, Dog).errors == error.errors()


def test_a_right_tag_outweighs_many_mistakes(explained):
    report = explained(Cat | Dog, {'kind': 'dog', 'lives': 1, 'tricks': [1, 2, 3, 4, 5, 6]})
    assert places(report) == [*(('string_type', ('tricks', n)) for n in range(6)), ('missing', ('name',))]


@pytest.mark.parametrize('target', [Cat | Dog, Cat | Dog | Reference | str, Tagged, Tagged | Reference])
def test_a_tag_that_fits_no_member(explained, target):
    report = explained(list[target], [{'kind': 'cow', 'lives': 1}])
    assert places(report) == [('literal_error', (0, 'kind'))]
    assert str(report).startswith("0.kind: Input should be 'cat' or 'dog', got 'cow'")


def test_a_missing_tag(explained):
    assert str(explained(Tagged, {'lives': 1})) == "kind: Field required, and should be 'cat' or 'dog'"
    assert places(explained(Cat | Dog, {'lives': 1})) == [('missing', ('kind',))]


def test_a_tag_that_a_function_found(explained):
    members = Annotated[Cat, Tag('cat')] | Annotated[Dog, Tag('dog')]
    target = Annotated[members, Discriminator(lambda value: value.get('kind'))]
    assert places(explained(target, {'kind': 'cow'})) == [('literal_error', ('kind',))]
    assert str(explained(target, {'kind': 'cat', 'lives': None})).endswith('got None (as Cat)')


@pytest.mark.parametrize(
    ('value', 'found'),
    [
        ({'$ref': 1}, [('string_type', ('$ref',))]),
        ({'place': 'query'}, [('missing', ('name',))]),
        ({'size': 'x'}, [('int_parsing', ('size',)), ('missing', ('name',)), ('missing', ('place',))]),
    ],
)
def test_without_tags_the_keys_decide(explained, value, found):
    assert places(explained(Reference | Parameter, value)) == found


def test_the_member_that_went_into_a_container_is_nearer(explained):
    assert places(explained(list[str] | list[Parameter], [{}])) == [('missing', (0, 'name')), ('missing', (0, 'place'))]
    assert places(explained(list[str] | list[int], [1, 2, None])) == [('int_type', (2,))]


@pytest.mark.parametrize(
    ('target', 'value', 'text'),
    [
        (int | str, None, 'Input should be a valid integer or a valid string, got None'),
        (int | Cat | Literal['auto'], 'x', "Input should be a valid integer, Cat or 'auto', got 'x'"),
        (Reference | Parameter, {'other': 1}, "Input should be Reference or Parameter, got {'other': 1}"),
        (list[int] | list[bool], [None], '0: Input should be a valid integer or a valid boolean, got None'),
    ],
)
def test_with_no_nearest_member_one_error_lists_what_is_accepted(explained, target, value, text):
    report = explained(target, value)
    assert (str(report), report.errors[0]['type']) == (text, 'union_no_match')


def test_a_member_of_the_right_type_is_nearer(explained):
    assert places(explained(Annotated[str, Field(min_length=2)] | int, 'x')) == [('string_too_short', ())]
    assert places(explained(date | list[int], '2024-02-30'))[0][0].startswith('date_')


def test_a_model_validators_refusal_is_nearest(explained):
    class Checked(Parameter):
        @model_validator(mode='after')
        def refuse(self):
            raise ValueError('no')

    assert places(explained(Reference | Checked, {'name': 'a', 'place': 'b'})) == [('value_error', ())]


def test_a_key_that_is_spelt_like_a_label(explained):
    target = dict[str, dict[str, int] | Cat] | list[int]
    assert places(explained(target, {'Cat': {'int': None, 'list[int]': 1}})) == [('int_type', ('Cat', 'int'))]
    report = explained(dict[int, int], {'a.b': 1})
    assert (report.errors[0]['loc'], str(report)[:6], str(report)[-12:]) == (('a.b',), '`a.b`:', '(in the key)')


@pytest.mark.parametrize('max_length', [1, 20, 50, 120, 2000])
def test_the_text_is_capped(explained, max_length):
    report = explained(list[int], [None] * 500, max_length=max_length)
    assert len(report.errors) == 500 and 0 < len(str(report)) <= max_length
    if max_length >= 50:
        *lines, last = str(report).splitlines()
        assert last == f'... and {500 - len(lines)} more errors left out'


def test_values_are_shortened_and_control_characters_escaped(explained):
    (line,) = str(explained(dict[str, int], {'a\n\x1b[2J\u202e': 'x' * 10_000})).splitlines()
    assert line.startswith('a\\n\\x1b[2J\\u202e: ') and len(line) < 200 and 'http' not in line


def test_secrets_are_not_shown(explained):
    class Login(BaseModel, extra='forbid'):
        password: Annotated[SecretStr, Field(min_length=20)] | None = None
        tries: int = 0

    text = str(explained(list[Login | int], [{'password': 'hunter2', 'pasword': 'hunter2', 'tries': 'x'}, ['hunter2']]))
    assert 'hunter2' not in text and "got 'x'" in text


def test_hidden_input_is_not_shown(explained):
    class Hidden(BaseModel, hide_input_in_errors=True):
        pet: Tagged

    assert str(explained(Hidden, {'pet': {'kind': 'hunter2'}})) == "pet.kind: Input should be 'cat' or 'dog'"


def test_a_pickled_error_and_a_pickled_report():
    error = error_of(Request, {'input': [{'type': 'kind3', 'field3': 1, 'status': 'open'}]})
    report = pickle.loads(pickle.dumps(tamis.explain(pickle.loads(pickle.dumps(error)), Request)))
    assert places(report) == [('string_type', ('input', 0, 'field3'))]


def test_the_error_of_a_record_keeps_its_index():
    with pytest.raises(ValidationError) as caught:
        list(tamis.stream(Cat | Dog, io.BytesIO(b'{"kind": "cat", "lives": 1}\n{"kind": "cat"}\n')))
    assert places(tamis.explain(caught.value, Cat | Dog)) == [('missing', (1, 'lives'))]


def test_deep_input_needs_no_deep_stack():
    class Tree(BaseModel):
        inner: 'int | list[Tree]'

    value = {'inner': None}
    for _ in range(depth := min(200, MAX_DEPTH - 2)):
        value = {'inner': [value]}
    assert places(tamis.explain(error_of(Tree, value), Tree)) == [('union_no_match', ('inner', 0) * depth + ('inner',))]


def test_translate_takes_a_report(explained):
    report = explained(tuple[Tagged, int | str], [{'kind': 'cow'}, None])
    assert [error['msg'] for error in translate(report, 'de')] == [
        "Eingabe muss 'cat' oder 'dog' sein",
        'Eingabe muss eine gültige ganze Zahl sein oder Eingabe muss eine gültige Zeichenkette sein',
    ]
    assert translate(report, 'en') == report.errors


def test_mistaken_arguments():
    with pytest.raises(TypeError, match='takes a ValidationError first'):
        tamis.explain(Cat, error_of(Cat, {}))
    with pytest.raises(ValueError, match='max_length'):
        tamis.explain(error_of(Cat, {}), Cat, max_length=0)


def test_a_second_literal_is_blamed_once_the_first_has_chosen(explained):
    class Question(BaseModel):
        type: Literal['message']
        role: Literal['user', 'system']

    class Answer(BaseModel):
        type: Literal['message']
        role: Literal['assistant']

    class Call(BaseModel):
        type: Literal['call']

    report = explained(Call | Question | Answer, {'type': 'message', 'role': 'robot'})
    assert str(report) == "role: Input should be 'user', 'system' or 'assistant', got 'robot'"
