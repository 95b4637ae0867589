"""What a draft shows of each kind of type, and when."""

import copy
import dataclasses
import datetime as dt
import json
import pickle
import uuid
from collections.abc import Iterable
from enum import Enum
from typing import Annotated, Any, Generic, Literal, NamedTuple, TypeVar

import pydantic_core
import pytest
from fastapi.encoders import jsonable_encoder
from pydantic import (
    AfterValidator,
    AliasChoices,
    AliasPath,
    BaseModel,
    ConfigDict,
    Discriminator,
    Field,
    JsonValue,
    OnErrorOmit,
    RootModel,
    SecretStr,
    Tag,
    create_model,
    with_config,
)
from pydantic.alias_generators import to_camel
from sqlmodel import SQLModel
from typing_extensions import TypeAliasType, TypedDict

from tamis import Draft

from .support import fed, history, plain, problems, shown

T = TypeVar('T')


class Step(BaseModel):
    name: str
    minutes: int = 5


class Plan(BaseModel):
    title: str
    steps: list[Step] = []
    note: str | None = None


class Cat(BaseModel):
    kind: Literal['cat']
    name: str


class Dog(BaseModel):
    kind: Literal['dog']
    name: str
    tricks: int = 0


Pet = Annotated[Cat | Dog, Field(discriminator='kind')]


def test_a_string_grows_and_a_number_appears_whole():
    assert history(Plan, '{"title": "é\\n", "steps": [{"minutes": 25, "name": "a"}]}') == [
        {},
        {'title': ''},
        {'title': 'é'},
        {'title': 'é\n'},
        {'title': 'é\n', 'steps': []},
        {'title': 'é\n', 'steps': [{}]},
        {'title': 'é\n', 'steps': [{'minutes': 25}]},
        {'title': 'é\n', 'steps': [{'minutes': 25, 'name': ''}]},
        {'title': 'é\n', 'steps': [{'minutes': 25, 'name': 'a'}]},
    ]


def test_a_surrogate_pair_appears_whole():
    assert history(str, '"\\ud83d\\ude00😀"') == ['', '😀', '😀😀']


def test_a_field_that_has_not_arrived_reads_as_none():
    draft = fed(Plan, '{"steps": [{"name": "a"}, {"na').draft()
    assert (draft.title, draft.note, draft.steps[0].minutes, draft.steps[1].name) == (None, None, None, None)
    with pytest.raises(AttributeError):
        draft.titel  # noqa: B018


def test_a_draft_is_no_instance_and_cannot_be_changed():
    draft = fed(Plan, '{"title": "t", "steps": [{"name": "a"}]}').draft()
    assert isinstance(draft, Draft) and not isinstance(draft, BaseModel)
    assert draft != Plan(title='t', steps=[Step(name='a')])
    with pytest.raises(AttributeError, match='a draft cannot be changed'):
        draft.title = 'other'
    with pytest.raises(AttributeError, match='a draft cannot be changed'):
        del draft.title


def test_a_draft_tells_its_class_and_whether_it_is_closed():
    draft = fed(list[Pet], '[{"kind": "cat", "name": "Tom"}, {"kind": "dog", "name": "R').draft()
    assert [(pet.draft_class, pet.draft_closed) for pet in draft] == [(Cat, True), (Dog, False)]
    assert repr(draft) == "[Draft[Cat](kind='cat', name='Tom'), Draft[Dog](kind='dog', name='R', ...)]"


def test_a_draft_can_be_dumped_copied_and_pickled():
    draft = fed(Plan, '{"title": "t", "steps": [{"name": "a').draft()
    expected = {'title': 't', 'steps': [{'name': 'a', 'minutes': None}], 'note': None}
    assert json.loads(pydantic_core.to_json(draft)) == dataclasses.asdict(draft) == jsonable_encoder(draft) == expected
    assert pickle.loads(pickle.dumps(draft)) == copy.deepcopy(draft) == draft


def test_the_draft_is_the_same_object_until_more_is_certain():
    validator = fed(Plan, '{"title": "t')
    draft = validator.draft()
    for chunk in ('"', ', "unknown": ["x', '"], "steps"', ':', None, '', b''):
        validator.feed(chunk)
        assert validator.draft() is draft


@pytest.mark.parametrize('kept', [0, 1, 2, 3, 5])
def test_a_string_that_was_handed_out_is_never_extended(kept):
    validator, text, held = fed(str, '"'), '', []
    for piece in ['ab', 'cd', 'é', 'f', '日', 'g', '😀', 'h'] * 5:
        validator.feed(piece)
        text += piece
        held = [*held, (validator.draft(), text.encode())][-kept - 1 :]
        assert [draft.encode() for draft, _ in held] == [expected for _, expected in held]


def test_changing_an_open_list_does_not_reach_later_drafts():
    validator = fed(list[int], '[1, 2, ')
    validator.draft().clear()
    validator.feed('3,')
    assert validator.draft() == [1, 2, 3]


class Size(Enum):
    S = 'S'
    SM = 'SM'


class Point(NamedTuple):
    label: str
    x: int


@pytest.mark.parametrize(
    ('kind', 'text', 'value'),
    [
        (float, '2.5e1', 25.0),
        (dt.date, '"2025-03-04"', dt.date(2025, 3, 4)),
        (Literal['a', 'ab'], '"ab"', 'ab'),
        (Size, '"SM"', Size.SM),
        (SecretStr, '"hunter2"', SecretStr('hunter2')),
        (Annotated[str, Field(max_length=3)], '"abc"', 'abc'),
        (Annotated[str, Field(pattern='c$')], '"abc"', 'abc'),
        (Annotated[str, AfterValidator(str.upper)], '"abc"', 'ABC'),
        (Annotated[list[int], AfterValidator(sorted)], '[2, 1]', [1, 2]),
        (int | str, '"abc"', 'abc'),
        (Cat | Dog, '{"name": "Rex", "kind": "dog"}', Dog(kind='dog', name='Rex')),
        (Point, '["ab", 1]', Point('ab', 1)),
    ],
)
def test_what_appears_only_when_whole(kind, text, value):
    assert history(list[kind], f'[{text}]') == [[], [value]]


def test_a_config_that_changes_strings_keeps_them_from_growing():
    class Tidy(BaseModel, str_strip_whitespace=True):
        name: str
        step: Step

    assert history(Tidy, '{"name": " a ", "step": {"name": " "}}')[1:] == [
        {'name': 'a'},
        {'name': 'a', 'step': {}},
        {'name': 'a', 'step': {'name': ''}},
        {'name': 'a', 'step': {'name': ' '}},
    ]


@pytest.mark.parametrize(
    ('kind', 'text', 'draft'),
    [
        (tuple[int, str], '[1, "a', (1, 'a')),
        (tuple[str, ...], '["a", "b', ('a', 'b')),
        (set[str], '["a", "a", "b', {'a'}),
        (dict[int, str], '{"1": "a", "2": "b', {1: 'a', 2: 'b'}),
        (dict[str, int], '{"a": 1, "b": 2', {'a': 1}),
        (Iterable[Step], '[{"name": "a', [{'name': 'a'}]),
        (Any, '{"a": [1, null, {"b": "c', {'a': [1, None, {'b': 'c'}]}),
        (JsonValue, '["a', ['a']),
        (list[Step | None], '[null, {"name": "a', [None, {'name': 'a'}]),
        (list[OnErrorOmit[int]], '[1, "x", 3,', [1, 3]),
        (list[int], '[1, "x", 3,', [1]),
        (Annotated[list[int], Field(max_length=2)], '[1, 2, 3,', [1, 2]),
        (RootModel[list[str]], '["a', {'root': ['a']}),
        (RootModel[int], '25', None),
    ],
)
def test_collections(kind, text, draft):
    assert shown(kind, text) == draft


def test_recursive_and_generic_models():
    class Tree(BaseModel, Generic[T]):
        value: T
        children: list['Tree[T]'] = []

    text = '{"value": "1", "children": [{"children": [{"value": "2"}, {"value": "3'
    assert shown(Tree[int], text) == {'value': 1, 'children': [{'children': [{'value': 2}, {}]}]}
    assert shown(Tree[str], text)['children'][0]['children'] == [{'value': '2'}, {'value': '3'}]


def test_a_recursive_union_in_a_model():
    Nested = TypeAliasType('Nested', 'int | list[Nested]')
    model = create_model('Holder', __base__=Step, a=(Nested, ...), b=(Nested, ...))
    model.model_rebuild()
    assert shown(model, '{"a": [1, [2]], "b": [[') == {'a': [1, [2]]}


def test_a_shared_type_gets_the_config_that_the_engine_gives_it():
    Text = TypeAliasType('Text', str)

    class Typed(TypedDict):
        text: str

    class Plain(BaseModel):
        a: Typed
        b: Typed

    class Lower(Plain, str_to_lower=True):
        c: Text
        d: Text

    @with_config(str_to_upper=True)
    class Upper(TypedDict):
        c: Text
        d: Text | int

    data = {'a': {'text': 'Ab'}, 'b': {'text': 'Cd'}, 'c': 'Ef', 'd': 'Gh'}
    validator = fed(tuple[Plain, Lower, Upper], json.dumps([data] * 3))
    *models, upper = validator.finish()
    assert plain(validator.draft()) == (*(model.model_dump() for model in models), {'c': upper['c']})


def test_a_root_model_that_is_its_own_root_shows_nothing():
    class Loop(RootModel):
        root: 'Loop | None'

    assert shown(Loop, '[1]') is None


def test_dataclasses_typed_dicts_and_sqlmodels():
    @dataclasses.dataclass
    class Data:
        name: str
        seed: dataclasses.InitVar[int]
        total: int = dataclasses.field(init=False, default=0)

    class Typed(TypedDict):
        data: Data

    class Hero(SQLModel):
        typed: Typed

    draft = fed(Hero, '{"typed": {"data": {"total": 9, "seed": 1, "name": "a').draft()
    assert type(draft.typed) is dict
    assert (vars(draft.typed['data']), draft.typed['data'].total) == ({'name': 'a'}, None)


def test_a_name_need_not_be_an_identifier():
    model = create_model('Odd', **{'from': (str, ...), 'reply-to': (str, ...), 'draft_closed': (int, ...)})
    draft = fed(model, '{"draft_closed": 1, "from": "a').draft()
    assert (getattr(draft, 'from'), getattr(draft, 'reply-to'), draft.draft_closed) == ('a', None, 1)


def test_an_item_of_a_tagged_union_waits_for_its_tag():
    assert history(list[Pet], '[{"tricks": 2, "name": "R", "kind": "dog", "x": 1}, {"kind": "cat", "name": "T"}]')[
        1:
    ] == [
        [dog := {'kind': 'dog', 'name': 'R', 'tricks': 2}],
        [dog, {'kind': 'cat'}],
        [dog, {'kind': 'cat', 'name': ''}],
        [dog, {'kind': 'cat', 'name': 'T'}],
    ]
    assert shown(Pet, '{"other": {"kind": "cat"}, "name": "kind", "kind": "ca') is None


def test_tags_with_aliases_enums_and_levels():
    class Camel(BaseModel):
        model_config = ConfigDict(alias_generator=to_camel)

    class Small(Camel):
        item_size: Literal[Size.S, 'S']
        kind: Literal['box']
        full_name: str

    class Medium(Small):
        item_size: Literal['M']

    sized = Annotated[Small | Medium, Field(discriminator='item_size')]
    target = Annotated[sized | Cat, Field(discriminator='kind')]
    validator = fed(target, '{"itemSize": "M", "fullName": 1, "kind": "box"')
    assert validator.draft().draft_class is Medium
    assert problems(validator) == [('string_type', ('box', 'M', 'fullName'))]


def test_a_union_with_a_function_for_its_tag_waits_until_it_is_closed():
    target = Annotated[Annotated[Cat, Tag('cat')] | Annotated[Dog, Tag('dog')], Discriminator(lambda pet: pet['kind'])]
    assert history(list[target], '[{"kind": "cat", "name": "Tom"}]') == [[], [Cat(kind='cat', name='Tom')]]


def test_a_union_that_is_the_whole_document_is_still_a_draft():
    draft = fed(Cat | Dog, '{"kind": "dog", "name": "Rex"}').draft()
    assert (draft.draft_class, vars(draft)) == (Dog, {'kind': 'dog', 'name': 'Rex'})


def test_no_draft_holds_what_a_default_factory_would_make_again():
    class Tagged(Cat):
        id: uuid.UUID = Field(default_factory=uuid.uuid4)

    @dataclasses.dataclass
    class Data:
        size: int
        id: uuid.UUID = Field(default_factory=uuid.uuid4)

    text = '[{"kind": "cat", "name": "Tom"}, {"size": 1}'
    assert shown(list[Tagged | Data], text) == [{'kind': 'cat', 'name': 'Tom'}, {'size': 1}]


class Aliased(BaseModel):
    text: str = Field('', validation_alias=AliasPath('choices', 0, 'text'))
    last: str = Field('', validation_alias=AliasPath('names', -1))
    either: str = Field('', validation_alias=AliasChoices('first', 'second'))
    step: Step | None = None
    step_name: str = Field('', validation_alias=AliasPath('step', 'name'))


def test_a_string_grows_at_the_end_of_an_alias_path():
    assert shown(Aliased, '{"text": "no", "choices": [{"x": {"text": "no"}, "text": "ye') == {'text': 'ye'}
    assert shown(Aliased, '{"choices": [{}, {"text": "no"}], "names": ["a", "b"]}') == {}


def test_a_second_choice_of_alias_waits_for_the_end_of_its_object():
    assert history(Aliased, '{"second": "b", "first": "a"}') == [{}, {'either': ''}, {'either': 'a'}]
    assert history(Aliased, '{"second": "b"}') == [{}, {'either': 'b'}]


def test_one_value_may_serve_two_fields():
    assert shown(Aliased, '{"step": {"name": "a"}}') == {'step': {'name': 'a'}, 'step_name': 'a'}


def test_the_options_choose_names_or_aliases():
    text = '{"first": "a", "either": "b'
    assert shown(Aliased, text, by_alias=False, by_name=True) == {'either': 'b'}
    assert shown(Aliased, text, by_name=True) == {'either': 'a'}


def test_extras():
    class Open(BaseModel, extra='allow'):
        __pydantic_extra__: dict[str, list[int]]
        name: str = Field('', alias='Name')

    assert shown(Open, '{"name": [1], "__deepcopy__": [1], "more": [1, "2", 3') == {'more': [1, 2]}
    assert fed(Step, '{"more": "x', extra='allow').draft().more == 'x'
    assert shown(Open, '{"more": [1]', extra='ignore') == {}


@pytest.mark.parametrize(
    ('kind', 'text', 'draft'),
    [
        (Step, '{"minutes": "x", "name": "a", "minutes": 2, "name": "b"}', {'name': 'b', 'minutes': 2}),
        (Aliased, '{"choices": [{"text": 1}], "choices": []}', {}),
        (dict[str, str], '{"a": "x", "a": "y"}', {'a': 'y'}),
        (Pet, '{"kind": "cow", "kind": "cat", "name": "a"}', {'kind': 'cat', 'name': 'a'}),
        (list[Pet], '[{"kind": "cat", "name": "a", "kind": "dog"}]', []),
    ],
)
def test_the_last_of_a_repeated_key_wins(kind, text, draft):
    validator = fed(kind, *text)
    assert (plain(validator.draft()), validator.errors()) == (draft, [])
    validator.finish()
