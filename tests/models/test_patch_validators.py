"""What validators see of a patch, and that none is skipped or transforms a value twice."""

import copy
import pickle
from collections.abc import Iterable
from datetime import date, datetime
from typing import Annotated, Literal
from uuid import uuid4

import pytest
from pydantic import (
    AfterValidator,
    Base64Str,
    BaseModel,
    BeforeValidator,
    Field,
    Json,
    PlainValidator,
    WrapValidator,
    field_validator,
    model_validator,
    validator,
)
from pydantic_core import PydanticUseDefault
from refusals import refusals
from typing_extensions import TypeAliasType, TypedDict

from tamis.models import apply_patch, partial

pytestmark = pytest.mark.filterwarnings('error')
Hashed = Annotated[str, AfterValidator(lambda text: f'#{text}')]


def unit_of(info):
    return info.data['unit'].lower()


def scaled(value, info):
    return int(value) * 100 if unit_of(info) == 'm' else int(value)


SCALED = [
    Annotated[int, BeforeValidator(scaled)],
    Annotated[int, AfterValidator(scaled)],
    Annotated[int, PlainValidator(scaled)],
    Annotated[int, WrapValidator(lambda value, handler, info: scaled(handler(value), info))],
    Annotated[int, AfterValidator(scaled), Field(ge=100)] | None,
    TypeAliasType('Scaled', Annotated[int, BeforeValidator(scaled)]),
]


@pytest.mark.parametrize('annotation', SCALED)
def test_every_mode_sees_the_stored_values(patched, annotation):
    class Rope(BaseModel):
        unit: str
        length: annotation
        pieces: list[annotation] = []

    rope = Rope(unit='M', length=2)
    assert patched(rope, length=3, pieces=[1]) == Rope(unit='M', length=3, pieces=[1])
    assert patched(rope, unit='cm', length=300) == Rope(unit='cm', length=300)
    assert patched(rope, unit='m').length == 200


class Entry(BaseModel):
    pattern: str
    day: date

    @field_validator('day', mode='before')
    @classmethod
    def parsed(cls, text, info):
        return datetime.strptime(text, info.data['pattern']).date()


def test_input_that_only_the_stored_values_make_sense_of(patched):
    entry = Entry(pattern='%d/%m/%Y', day='01/02/2024')
    assert patched(entry, day='03/04/2024').day == date(2024, 4, 3)
    assert refusals(patched, entry, day='never') == [('value_error', ('day',))]
    assert patched(entry, pattern='%Y').day == entry.day  # The validator cannot read a date, and has no say.
    assert repr(partial(Entry)(day='never').day) == "Unvalidated('never')"


@pytest.mark.parametrize('mode', ['before', 'after', 'wrap'])
def test_a_stored_value_is_checked_against_the_fields_that_change(patched, mode):
    def ordered(end, info):
        assert end >= info.data['start']
        return end

    def wrapped(end, handler, info):
        return ordered(handler(end), info)

    class Span(BaseModel):
        start: int
        end: int

        _ordered = field_validator('end', mode=mode)(wrapped if mode == 'wrap' else ordered)

    span = Span(start=3, end=5)
    assert refusals(patched, span, end=0) == refusals(patched, span, start=9) == [('assertion_error', ('end',))]
    assert patched(span, start=4) == Span(start=4, end=5)


def test_derived_defaults_follow_and_others_stay(patched):
    class Page(BaseModel):
        title: str
        slug: str = Field(default_factory=lambda data: data['title'].lower())
        key: str = Field(default_factory=lambda data: f'{data["title"]}{uuid4()}')
        heading: Annotated[str, AfterValidator(lambda text, info: text or info.data['title'])] = Field(
            '', validate_default=True
        )

    page = Page(title='A')
    assert patched(page, title='B').model_dump() == {'title': 'B', 'slug': 'b', 'key': page.key, 'heading': 'B'}
    assert patched(Page(title='A', slug='a'), title='B').slug == 'a'


@pytest.mark.parametrize(
    'rename',
    [
        lambda data: {**data, 'email': data['mail']} if 'mail' in data else data,
        lambda data: {'email': data['mail'], **data} if 'mail' in data else data,
        lambda data: data | {'email': data.pop('mail')} if 'mail' in data else data,
    ],
)
@pytest.mark.parametrize('mode', ['before', 'wrap'])
def test_a_key_that_a_model_validator_knows_is_applied(patched, rename, mode, caplog):
    class User(BaseModel):
        email: Hashed
        name: Hashed = ''

        _rename = model_validator(mode=mode)(
            classmethod(
                (lambda _, data, handler: handler(rename(data))) if mode == 'wrap' else lambda _, data: rename(data)
            )
        )

    user = User(mail='old', name='a')
    assert patched(user, mail='new') == User(email='new', name='a')
    assert patched(user, mail='#old').email == '##old'
    assert not caplog.records
    assert refusals(apply_patch, user, partial(User, exclude=['email'])(mail='new')) == [('extra_forbidden', ('mail',))]


def test_a_key_without_effect_is_refused_or_logged(patched, caplog):
    class User(BaseModel):
        age: int = Field(alias='Age')

    assert refusals(patched, User(Age=1), age=2) == [('extra_forbidden', ('age',))]
    assert patched(User(Age=1), typo=2) == User(Age=1)
    assert caplog.messages == ["A patch of User has keys that the model ignores: ['typo']"]


def test_an_extra_never_reaches_a_field(patched):
    class User(BaseModel, extra='allow'):
        __pydantic_extra__: dict[str, Annotated[int, AfterValidator(lambda number: number * 2)]]
        age: int = Field(alias='Age')

    class Admin(User):
        level: int = 0

    assert patched(User(Age=3), age=5) == User(Age=3, age=5)
    assert patched(patched(User(Age=3, a=1), age=5), b=2) == User(Age=3, a=1, age=5, b=2)

    class Maybe(BaseModel, extra='allow'):
        age: int | None = Field(alias='Age')

    assert patched(Maybe(Age=3), age=5) == Maybe(Age=3, age=5)
    assert patched(Maybe(Age=3), Age=None, age=5) == Maybe(Age=None, age=5)
    assert apply_patch(Admin(Age=3), partial(User)(level=9)) == Admin(Age=3)


def test_a_nested_subclass_keeps_the_fields_that_the_annotation_lacks(patched):
    class User(BaseModel):
        name: str

    class Admin(User):
        level: int

    class Team(BaseModel):
        lead: User

    team = Team(lead=Admin(name='a', level=1))
    assert patched(team, lead={'name': 'b', 'level': 9}).lead == Admin(name='b', level=1)


def test_a_union_keeps_a_member_that_was_given_as_an_instance(patched):
    class Cat(BaseModel):
        kind: Literal['cat'] = 'cat'
        name: str

    class Dog(BaseModel):
        kind: Literal['dog'] = 'dog'
        name: Hashed

    class Owner(BaseModel):
        pet: Cat | Dog
        tagged: Cat | Dog = Field(discriminator='kind')

    owner = Owner(pet=Dog(name='a'), tagged=Dog(name='a'))
    assert patched(owner, pet={'name': 'b'}).pet == Dog(name='b')
    assert apply_patch(owner, {'tagged': {'name': 'b'}}).tagged == Dog(name='b')


class Account(BaseModel):
    password: Hashed
    age: int = Field(0, ge=0)


@pytest.mark.parametrize('validate_assignment', [False, True])
def test_what_was_put_in_a_patch_without_validation_is_validated(validate_assignment):
    class Patch(partial(Account), validate_assignment=validate_assignment):
        pass

    account, patch = Account(password='a'), Patch(password='b', age=1)
    patch.password = 'c'
    assert apply_patch(account, patch) == Account(password='c', age=1)
    assert apply_patch(account, Patch.model_construct(password='b')).password == '#b'
    assert refusals(apply_patch, account, patch.model_copy(update={'age': -1})) == [('greater_than_equal', ('age',))]


def test_copies_of_a_patch_are_applied_alike():
    entry, patch = Entry(pattern='%Y', day='2024'), partial(Entry)(day='2025')
    for clone in copy.copy(patch), copy.deepcopy(patch), pickle.loads(pickle.dumps(patch)):
        assert clone == patch and apply_patch(entry, clone).day == date(2025, 1, 1)


def test_a_patch_that_was_pickled_without_a_receipt():
    state = partial(Account)(password='b').__getstate__()
    del state['__tamis_receipt__']
    patch = partial(Account).__new__(partial(Account))
    patch.__setstate__(state)
    assert apply_patch(Account(password='a'), patch).password == '#b'


def test_a_model_of_ones_own_is_not_transformed_twice():
    class Shared(BaseModel):
        pin: str | None = None

        @field_validator('pin')
        @classmethod
        def hashed(cls, pin):
            return f'#{pin}'

    class Target(Shared):
        pin: str = Field('', max_length=3)
        password: Annotated[Hashed, AfterValidator(str.upper)]
        keys: list[Hashed]
        settings: Json[list[int]]
        blob: Base64Str
        account: Account

    class AccountUpdate(BaseModel):
        password: Hashed | None = None

    class Update(Shared):
        password: Hashed | None = None
        keys: list[Hashed] | None = None
        settings: Json[list[int]] | None = None
        blob: Base64Str | None = None
        account: AccountUpdate | None = None

    target = Target(password='a', keys=[], settings='[]', blob='', account={'password': 'a', 'age': 5})
    data = {'pin': '1', 'password': 'b', 'keys': ['k'], 'settings': '[1]', 'blob': 'YQ==', 'account': {'password': 'c'}}
    assert apply_patch(target, Update(**data)) == Target(**{**data, 'account': {'password': 'c', 'age': 5}})
    assert refusals(apply_patch, target, Update(pin='1234', password=None)) == [
        ('string_too_long', ('pin',)),
        ('string_type', ('password',)),
    ]


def test_a_subclass_that_adds_a_validator_runs_only_that_one():
    class Loud(Account):
        _loud = field_validator('password')(lambda password: password + '!')

    assert apply_patch(Loud(password='a'), partial(Account)(password='b')) == Loud(password='b')


def test_a_validator_that_changes_its_input_leaves_both_arguments_alone():
    class Post(BaseModel):
        tags: list[Hashed]

        @model_validator(mode='before')
        @classmethod
        def tagged(cls, data):
            data['tags'].append('new')
            return data

    patch = {'tags': ['a']}
    assert apply_patch(Post(tags=[]), patch).tags == ['#a', '#new']
    assert patch == {'tags': ['a']}


@pytest.mark.parametrize('mode', [BeforeValidator, AfterValidator])
def test_a_validator_that_asks_for_the_default_gets_the_models(patched, mode):
    def zero_means_default(number):
        if number == 0:
            raise PydanticUseDefault
        return number

    class Page(BaseModel):
        size: Annotated[int, mode(zero_means_default)] = 20

    assert patched(Page(size=5), size=0).size == 20


def test_a_typed_dict_is_transformed_once(patched):
    class Login(TypedDict):
        password: Hashed

    class Server(BaseModel):
        pair: tuple[Login, Account] | None = None

    data = {'pair': ({'password': 'a'}, {'password': 'b'})}
    assert patched(Server(), **data) == apply_patch(Server(), Server(**data)) == Server(**data)


def test_a_field_that_a_subclass_of_the_partial_class_declares_again_is_transformed_once():
    class Patch(partial(Account)):
        password: Hashed | None = None

    assert apply_patch(Account(password='a'), Patch(password='b')).password == '#b'
    assert refusals(apply_patch, Account(password='a'), Patch(password=None)) == [('string_type', ('password',))]


def test_a_shared_validator_that_lacked_the_stored_values_runs_with_them():
    class Update(BaseModel):
        unit: str = ''
        length: Annotated[int, AfterValidator(scaled)] = 0

    class Rope(Update):
        pass

    rope = Rope(unit='m', length=1)
    assert apply_patch(rope, Update(length=2)).length == apply_patch(rope, Update(unit='m', length=2)).length == 200


def test_a_shared_validator_in_the_old_style():
    class Update(BaseModel):
        pin: str = ''

        with pytest.deprecated_call():
            _hashed = validator('pin')(lambda cls, pin: f'#{pin}')

    class Card(Update):
        pass

    assert apply_patch(Card(), Update(pin='1')).pin == '#1'


def test_lazy_and_cyclic_values(patched):
    class Feed(BaseModel):
        items: Iterable[Hashed] = ()
        parent: 'Feed | None' = None

    feed = Feed()
    feed.parent = feed
    assert list(patched(feed, items=['a']).items) == ['#a']
