import copy
from collections import deque
from datetime import date
from typing import Annotated, Generic, Literal, Optional, TypeVar
from uuid import UUID, uuid4

import pytest
from pydantic import (
    AfterValidator,
    AliasChoices,
    AliasPath,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    Json,
    PrivateAttr,
    RootModel,
    SecretStr,
    field_validator,
    model_validator,
)
from refusals import refusals

from tamis.models import apply_patch, partial
from tamis.rules import at_most_one, compare, rules

pytestmark = pytest.mark.filterwarnings('error')
Doubled = Annotated[int, AfterValidator(lambda number: number * 2)]
T = TypeVar('T')


class Address(BaseModel):
    city: Annotated[str, AfterValidator(lambda city: city + '!')]
    floor: Doubled = 0


class User(BaseModel):
    id: UUID = Field(default_factory=uuid4)
    score: Doubled = Field(alias='points')
    address: Address
    office: Address | None = None
    history: list[Address] = []
    by_name: dict[str, Address] = {}


class Span(BaseModel):
    start: int
    end: int

    @model_validator(mode='after')
    def ordered(self):
        assert self.start <= self.end
        return self


class Node(BaseModel):
    value: Doubled
    next: Optional['Node'] = None


class Box(BaseModel, Generic[T]):
    item: T


@pytest.fixture
def user():
    return User(points=1, address={'city': 'Rome', 'floor': 1}, history=[{'city': 'Oslo'}])


def test_nested_models_are_merged_and_each_value_is_transformed_once(patched, user):
    before = copy.deepcopy(user)
    result = patched(user, address={'floor': 5})
    assert type(result) is User and type(result.address) is Address
    assert (result.id, result.score, result.address.city, result.address.floor) == (user.id, 2, 'Rome!', 10)
    assert patched(result, points=4).score == 8
    assert user == before


def test_an_empty_patch_gives_an_equal_instance_that_shares_no_container(patched, user):
    result = patched(user)
    assert result == user
    assert result.history is not user.history and result.history[0] is not user.history[0]


def test_the_set_fields_are_those_of_both(patched, user):
    assert patched(user, office=None).model_fields_set == {'score', 'address', 'history', 'office'}


def test_containers_are_replaced_by_whole_models(patched, user):
    result = patched(user, history=[{'city': 'Bern'}], by_name={'a': {'city': 'Riga', 'floor': 1}})
    assert result.history == [Address(city='Bern')]
    assert result.by_name == {'a': Address(city='Riga', floor=1)}


def test_what_has_nothing_to_merge_into_must_be_whole(patched, user):
    assert patched(user, office={'city': 'Bern'}).office == Address(city='Bern')
    assert refusals(patched, user, office={}, history=[{'city': 'a'}, {}], by_name={'a': {}}) == [
        ('missing', ('office', 'city')),
        ('missing', ('history', 1, 'city')),
        ('missing', ('by_name', 'a', 'city')),
    ]


def test_container_types_are_kept(patched):
    class Route(BaseModel):
        stops: tuple[Address, ...] = ()
        queue: deque[list[Address]] = deque()

    data = {'stops': [{'city': 'a'}], 'queue': [[{'city': 'b'}]]}
    assert patched(Route(), **data) == Route(**data)


def test_a_whole_nested_instance_replaces(patched, user):
    assert patched(user, address=Address(city='Bern')).address == Address(city='Bern')


def test_the_result_is_validated_as_a_whole(patched):
    assert patched(Span(start=1, end=2), start=2) == Span(start=2, end=2)
    assert refusals(patched, Span(start=1, end=2), start=3) == [('assertion_error', ())]
    assert refusals(patched, Box[Span](item={'start': 1, 'end': 2}), item={'end': 0}) == [
        ('assertion_error', ('item',))
    ]


@pytest.mark.parametrize('revalidate', ['never', 'always'])
@pytest.mark.parametrize('is_generic', [False, True])
def test_rules_are_checked_on_the_result(patched, revalidate, is_generic):
    @rules(compare('low', '<=', 'high'), at_most_one('a', 'b'))
    class Range(BaseModel, Generic[T], revalidate_instances=revalidate):
        low: int
        high: int
        a: T = 0
        b: T = 0

    stored = (Range[int] if is_generic else Range)(low=1, high=2, a=1)
    assert patched(stored, high=5).high == 5
    assert refusals(patched, stored, low=3) == [('compare', ('low',))]
    assert refusals(patched, stored, b=0) == [('at_most_one', ())]


def test_null_from_a_nullable_patch_is_judged_by_the_model(user):
    model = partial(User, nullable=True)
    assert apply_patch(user, model(office=None)).office is None
    assert refusals(apply_patch, user, model(points=None, address={'city': None})) == [
        ('int_type', ('points',)),
        ('string_type', ('address', 'city')),
    ]


def test_validators_are_called_once_per_value(patched):
    calls = []

    class Account(BaseModel):
        password: SecretStr
        settings: Json[list[int]]
        day: Annotated[date, BeforeValidator(lambda text: text.replace('/', '-'))]

        def __init__(self, **data):
            super().__init__(**data)

        @field_validator('password', mode='wrap')
        @classmethod
        def hashed(cls, value, handler):
            calls.append(value)
            return handler(f'#{value}')

    account = Account(password='a', settings='[1]', day='2024/01/02')
    result = patched(patched(account, password='b'), settings='[2]')
    assert (result.password.get_secret_value(), result.settings, result.day) == ('#b', [2], date(2024, 1, 2))
    assert calls == ['a', 'b']


def test_what_a_model_validator_changes_is_validated(patched):
    class Order(BaseModel):
        counts: Annotated[list[int], AfterValidator(lambda counts: [*counts, 0])] = Field(alias='Counts')
        size: int = 0

        @model_validator(mode='before')
        @classmethod
        def measure(cls, data):
            return {**copy.deepcopy(data), 'size': str(len(data['Counts']))}

    result = patched(Order(Counts=[]), Counts=[1, 2])
    assert (result.counts, result.size) == ([1, 2, 0], 2)


def test_validators_that_read_other_fields_see_the_merged_model(patched):
    class Price(BaseModel):
        rate: int
        amount: int

        @field_validator('amount')
        @classmethod
        def convert(cls, amount, info):
            assert info.data['rate'] < 100
            return amount * info.data['rate']

    price = Price(rate=2, amount=1)
    assert patched(price, amount=5).amount == 10
    assert patched(price, rate=3, amount=5).amount == 15
    assert patched(price, rate=3).amount == 2
    assert refusals(patched, price, rate=100) == [('assertion_error', ('amount',))]


def test_validators_of_nested_models_see_whole_ones(patched):
    class Trip(BaseModel):
        span: Span

        @field_validator('span')
        @classmethod
        def short(cls, span):
            assert span.end - span.start < 10
            return span

    trip = Trip(span={'start': 1, 'end': 2})
    assert patched(trip, span={'end': 5}).span == Span(start=1, end=5)
    assert refusals(patched, trip, span={'end': 50}) == [('assertion_error', ('span',))]


def test_unions(patched):
    class Cat(BaseModel):
        kind: Literal['cat'] = 'cat'
        name: str
        lives: int = 9

    class Dog(BaseModel):
        kind: Literal['dog'] = 'dog'
        name: str
        tricks: Doubled

    class Owner(BaseModel):
        pet: Cat | Dog

    owner = Owner(pet={'name': 'Rex', 'tricks': 1})
    assert patched(owner, pet={'name': 'Max'}).pet == Dog(name='Max', tricks=1)
    assert patched(owner, pet={'kind': 'cat', 'name': 'Tom'}).pet == Cat(name='Tom')
    assert patched(owner, pet={'lives': 3}).pet == Cat(name='Rex', lives=3)
    assert refusals(apply_patch, owner, {'pet': {'name': 1}}) == [
        ('string_type', ('pet', 'Cat', 'name')),
        ('string_type', ('pet', 'Dog', 'name')),
    ]


def test_recursive_models(patched):
    node = Node(value=1, next={'value': 2, 'next': {'value': 3}})
    assert patched(node, next={'next': {'value': 5}}) == Node(value=1, next={'value': 2, 'next': {'value': 5}})


def test_a_subclass_stays_one_and_its_own_constraints_hold():
    class Short(Span):
        end: int = Field(lt=10)
        note: str = ''

    short = Short(start=1, end=2, note='a')
    assert apply_patch(short, partial(Span)(end=3)) == Short(start=1, end=3, note='a')
    assert refusals(apply_patch, short, partial(Span)(end=30)) == [('less_than', ('end',))]


def test_aliases_strictness_extras_and_frozen_models(patched):
    class Row(BaseModel):
        model_config = ConfigDict(extra='allow', frozen=True, strict=True, revalidate_instances='always')
        __pydantic_extra__: dict[str, Doubled]
        a: int = Field(alias='b')
        b: int = Field(alias='a')
        first: int = Field(validation_alias=AliasPath('numbers', 0))
        either: int = Field(0, validation_alias=AliasChoices('x', 'y'))

    result = patched(Row(b=1, a=2, numbers=[3], old=1), b=10, y=4, new=2)
    assert result.model_dump() == {'a': 10, 'b': 2, 'first': 3, 'either': 4, 'old': 2, 'new': 4}


def test_private_attributes_carry_over_and_post_init_runs(patched):
    class Circle(BaseModel):
        radius: int
        _note: str = PrivateAttr('')
        _diameter: int = PrivateAttr()

        def model_post_init(self, context):
            self._diameter = self.radius * 2

    circle = Circle(radius=1)
    circle._note = 'kept'
    result = patched(circle, radius=4)
    assert (result._note, result._diameter, circle._diameter) == ('kept', 8, 2)


def test_root_models(patched):
    class Home(BaseModel):
        main: RootModel[Address]
        others: RootModel[list[Address]]

    home = Home(main={'city': 'a'}, others=[])
    assert patched(home, main={'floor': 1}, others=[{'city': 'b'}]) == Home(
        main={'city': 'a', 'floor': 1}, others=[{'city': 'b'}]
    )


def test_a_hand_written_patch_model(user):
    class Update(BaseModel):
        score: int | None = None
        office: Address | None = None

    result = apply_patch(user, Update(score=3))
    assert (result.score, result.address) == (6, user.address)


def test_an_instance_that_lacks_fields():
    assert apply_patch(Span.model_construct(start=1), {'end': 2}) == Span(start=1, end=2)
    assert refusals(apply_patch, Span.model_construct(start=1), {}) == [('missing', ('end',))]


def test_context_reaches_validators():
    class Limited(BaseModel):
        size: int

        @model_validator(mode='after')
        def within(self, info):
            assert self.size <= (info.context or 100)
            return self

    assert refusals(apply_patch, Limited(size=1), {'size': 9}, context=5) == [('assertion_error', ())]


def test_wrong_arguments_are_refused(user):
    with pytest.raises(TypeError, match='instance first'):
        apply_patch(User, {})
    with pytest.raises(TypeError, match='not list'):
        apply_patch(user, [])
