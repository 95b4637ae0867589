import copy
import gc
import pickle
import weakref
from collections.abc import Sequence
from datetime import date
from types import SimpleNamespace
from typing import Annotated, ClassVar, Generic, Literal, NewType, Optional, TypeVar

import jsonschema
import pytest
from pydantic import (
    AfterValidator,
    AliasPath,
    BaseModel,
    ConfigDict,
    Field,
    Json,
    PlainSerializer,
    PrivateAttr,
    RootModel,
    ValidationError,
    computed_field,
    field_serializer,
    field_validator,
    model_validator,
)
from pydantic.alias_generators import to_camel
from refusals import refusals
from typing_extensions import TypeAliasType

from tamis.models import apply_patch, partial
from tamis.rules import at_least_one, rules

pytestmark = pytest.mark.filterwarnings('error')
T = TypeVar('T')


class Address(BaseModel):
    city: str = Field(min_length=2)
    zip: str


class User(BaseModel):
    """A person."""

    SUFFIX: ClassVar[str] = '!'

    id: int = Field(gt=0, description='The key')
    name: str = Field(alias='fullName')
    nickname: str | None = 'none yet'
    tags: list[str] = Field(default_factory=list, max_length=2)
    address: Address

    @field_validator('name')
    @classmethod
    def shout(cls, value):
        return value + cls.SUFFIX

    @model_validator(mode='after')
    def needs_everything(self):
        assert self.id < 100
        return self

    @computed_field
    def initial(self) -> str:
        return self.name[0]


class Node(BaseModel):
    value: int
    next: Optional['Node'] = None
    children: list['Node']


class Box(BaseModel, Generic[T]):
    item: T
    label: str


class Tree(BaseModel, Generic[T]):
    value: T
    branches: 'list[Tree[T]]'


class Cat(BaseModel):
    kind: Literal['cat']
    lives: int


class Dog(BaseModel):
    kind: Literal['dog']
    tricks: int


class UserPatch(partial(User)):
    reason: str


def test_fields_left_out_read_as_none_and_are_not_set():
    patch = partial(User)(id=500)
    assert patch.model_fields_set == {'id'}
    assert patch.model_dump() == {'id': 500, 'name': None, 'nickname': None, 'tags': None, 'address': None}
    assert patch.model_dump_json(exclude_unset=True) == '{"id":500}'


def test_null_is_accepted_only_where_the_original_accepts_it():
    assert partial(User)(nickname=None).model_fields_set == {'nickname'}
    assert refusals(partial(User), id=None, address=None) == [('int_type', ('id',)), ('model_type', ('address',))]


def test_nullable_accepts_null_without_showing_it_to_validators():
    patch = partial(User, nullable=True)(id=None, fullName=None, address={'city': None})
    assert patch.model_dump(exclude_unset=True) == {'id': None, 'name': None, 'address': {'city': None}}
    assert refusals(partial(User, nullable=True), id=0) == [('greater_than', ('id',))]


def test_constraints_aliases_and_field_validators_are_kept():
    assert partial(User)(fullName='Ann').name == 'Ann!'
    assert refusals(partial(User), id=0, tags=['a', 'b', 'c'], address={'city': 'x'}) == [
        ('greater_than', ('id',)),
        ('too_long', ('tags',)),
        ('string_too_short', ('address', 'city')),
    ]
    assert partial(User).model_fields['id'].description == 'The key'


def test_the_original_is_untouched_and_does_not_accept_a_patch():
    before = User.model_json_schema(), repr(User.model_fields), set(vars(User))
    partial(User, nullable=True, recursive=False)
    assert (User.model_json_schema(), repr(User.model_fields), set(vars(User))) == before
    assert refusals(User, id=1, fullName='a', address=partial(Address)()) == [('model_type', ('address',))]


def test_classes_are_cached():
    assert partial(User) is partial(User)
    assert partial(User, 'id', 'name') is partial(User, 'name', 'id')
    assert partial(User) is not partial(User, recursive=False)
    assert partial(User).model_fields['address'].annotation is partial(Address)


def test_classes_can_be_collected():
    class Temporary(BaseModel):
        a: int

    references = weakref.ref(Temporary), weakref.ref(partial(Temporary))
    del Temporary
    gc.collect()
    gc.collect()
    assert [reference() for reference in references] == [None, None]


def test_named_fields():
    model = partial(User, 'id', 'address.city')
    assert refusals(model) == [('missing', ('fullName',)), ('missing', ('address',))]
    assert refusals(model, fullName='a', address={}) == [('missing', ('address', 'zip'))]
    assert model(fullName='a', address={'zip': '1'}).nickname == 'none yet'


def test_without_recursion_nested_models_stay_whole():
    assert refusals(partial(User, recursive=False), address={'city': 'Rome'}) == [('missing', ('address', 'zip'))]
    assert (
        partial(Node, 'children.value', recursive=False)(value=1, children=[{'children': []}]).children[0].value is None
    )


@pytest.mark.parametrize('name', ['nope', 'address.nope', 'id.real', 'fullName', 'address.', ''])
def test_unknown_names_are_refused(name):
    with pytest.raises(ValueError, match=f'User has no field {name!r}'):
        partial(User, name)


def test_excluded_fields_are_absent_and_their_keys_refused():
    model = partial(User, exclude=['id', 'name', 'address.zip'])
    assert model is partial(User, exclude={'name', 'address.zip', 'id'}) is pickle.loads(pickle.dumps(model))
    assert list(model.model_json_schema()['properties']) == ['nickname', 'tags', 'address']
    for key in 'id', 'name', 'fullName':
        assert refusals(model, **{key: 1}) == [('extra_forbidden', (key,))]
    assert refusals(model, address={'zip': '1'}) == [('extra_forbidden', ('address', 'zip'))]
    user = User(id=1, fullName='a', address={'city': 'Rome', 'zip': '1'})
    assert apply_patch(user, model(address={'city': 'Oslo'})) == User(
        id=1, fullName='a', address={'city': 'Oslo', 'zip': '1'}
    )


def test_exclusion_holds_with_extras_and_without_recursion():
    class Open(BaseModel, extra='allow'):
        id: int
        address: Address

    model = partial(Open, exclude=['id', 'address.zip'], recursive=False)
    assert refusals(model, id=1) == [('extra_forbidden', ('id',))]
    assert refusals(model, address={}) == [('missing', ('address', 'city'))]


def test_rules_on_a_partial_class_leave_the_shared_one_alone():
    model = rules(at_least_one())(partial(Address))
    assert refusals(model) == [('at_least_one', ())]
    assert partial(Address)() == partial(User)(address={}).address
    assert 'allOf' in model.model_json_schema() and 'allOf' not in partial(Address).model_json_schema()
    assert pickle.loads(pickle.dumps(model(zip='1'))) == model(zip='1')


def test_wrong_arguments_are_refused():
    with pytest.raises(TypeError, match='list of field names'):
        partial(User, exclude='id')
    with pytest.raises(ValueError, match="User has no field 'nope'"):
        partial(User, exclude=['nope'])
    with pytest.raises(TypeError, match='model class'):
        partial(dict)
    with pytest.raises(TypeError, match='separate strings'):
        partial(User, ['id'])


def test_optionals_unions_and_containers():
    Addresses = TypeAliasType('Addresses', list[Address])

    class Everything(BaseModel):
        optional: Address | None
        union: int | Address
        sequence: Sequence[Annotated[Address, Field(description='x')]]
        mapping: dict[str, list[Address]]
        pair: tuple[int, Address]
        many: tuple[Address, ...]
        alias: Addresses
        root: RootModel[list[Address]]

    data = {'optional': {}, 'union': {}, 'sequence': [{}], 'mapping': {'a': [{}]}, 'pair': (1, {}), 'many': ({},)}
    data |= {'alias': [{}], 'root': [{'zip': '1'}]}
    assert partial(Everything)(**data).model_dump(exclude_unset=True) == data


@pytest.mark.parametrize('nullable', [False, True])
def test_a_discriminated_union_keeps_its_tag(nullable):
    class Owner(BaseModel):
        pet: Cat | Dog = Field(discriminator='kind')
        others: list[Annotated[Cat | Dog, Field(discriminator='kind')]]

    model = partial(Owner, nullable=nullable)
    data = {'pet': {'kind': 'dog'}, 'others': [{'kind': 'cat'}]}
    assert model(**data).model_dump(exclude_unset=True) == data
    assert refusals(model, pet={'tricks': 1}) == [('union_tag_not_found', ('pet',))]
    assert jsonschema.Draft202012Validator(model.model_json_schema()).is_valid(data)


def test_recursive_models():
    patch = partial(Node)(next={'children': [{'value': '1'}]})
    assert type(patch.next.children[0]) is partial(Node)
    assert patch.next.children[0].value == 1
    assert list(partial(Node).model_json_schema()['$defs']) == ['PartialNode']


def test_mutually_recursive_local_models():
    class Team(BaseModel):
        lead: 'Member'

    class Member(BaseModel):
        name: str
        team: Team

    assert partial(Team)(lead={'team': {'lead': {'name': 'a'}}}).lead.team.lead.name == 'a'


def test_generic_models():
    assert partial(Box[Address])(item={'zip': '1'}).item.city is None
    assert partial(Box)[int] is partial(Box[int])
    assert refusals(partial(Box[int]), item='x') == [('int_parsing', ('item',))]
    assert partial(Box)(item='x').item == 'x'
    assert refusals(partial(Tree[int], recursive=False), branches=[{'value': 1}]) == [
        ('missing', ('branches', 0, 'branches'))
    ]
    assert refusals(partial(Tree[int]), branches=[{'branches': [{'value': 'x'}]}]) == [
        ('int_parsing', ('branches', 0, 'branches', 0, 'value'))
    ]


def test_a_whole_nested_instance_is_a_valid_patch():
    patch = partial(User)(address=Address(city='Rome', zip='1'))
    assert patch.model_dump(exclude_unset=True) == {'address': {'city': 'Rome', 'zip': '1'}}


def test_config_is_kept():
    class Event(BaseModel):
        model_config = ConfigDict(strict=True, extra='forbid', alias_generator=to_camel, validate_default=True)
        start_day: date
        first: int = Field(validation_alias=AliasPath('numbers', 0))

    model = partial(Event)
    assert model.model_validate_json('{"startDay": "2024-01-02"}').start_day == date(2024, 1, 2)
    assert model.model_validate_strings({'startDay': '2024-01-02'}).start_day == date(2024, 1, 2)
    assert model.model_validate(SimpleNamespace(numbers=[4]), from_attributes=True).model_fields_set == {'first'}
    assert refusals(model, startDay='2024-01-02', x=1) == [('date_type', ('startDay',)), ('extra_forbidden', ('x',))]


def test_serializers_do_not_see_fields_that_were_left_out():
    class Event(BaseModel):
        day: date
        size: Annotated[int, PlainSerializer(lambda size: size + 1)]

        @field_serializer('day')
        def year(self, day):
            return day.year

    assert partial(Event)().model_dump_json() == '{"day":null,"size":null}'
    assert partial(Event)(day='2024-01-02', size=1).model_dump() == {'day': 2024, 'size': 2}


def test_a_serializer_can_use_its_models_methods_and_attributes():
    class Price(BaseModel):
        SCALE: ClassVar[int] = 100
        cents: int
        id: int
        _sign: str = PrivateAttr('€')

        @property
        def units(self):
            return self.cents / self.SCALE

        @field_serializer('cents', mode='wrap')
        def shown(self, cents, handler, info) -> str:
            return f'{self._sign}{self.units} ({handler(cents)}, {info.field_name}, {self.id})'

    class Patch(partial(Price, exclude=['id'])):
        pass

    assert partial(Price)(cents=250, id=1).model_dump()['cents'] == '€2.5 (250, cents, 1)'
    assert Patch(cents=250).model_dump() == {'cents': '€2.5 (250, cents, None)'}


def test_a_model_under_a_new_type_is_partial_and_one_under_json_is_whole():
    class Order(BaseModel):
        billing: NewType('Billing', NewType('Inner', Address))
        others: NewType('Others', list[Address]) = []
        shipping: Json[Address]
        parcels: list[Json[Address]] | None = None

    text = '{"city": "Oslo", "zip": "2"}'
    order = Order(billing={'city': 'Rome', 'zip': '1'}, shipping='{"city": "Rome", "zip": "1"}')
    data = {'billing': {'zip': '3'}, 'shipping': text, 'parcels': [text]}
    expected = Order(**data | {'billing': {'city': 'Rome', 'zip': '3'}})
    assert apply_patch(order, partial(Order)(**data)) == apply_patch(order, data) == expected
    assert refusals(partial(Order), others=[{}], shipping='{"zip": "2"}') == [('missing', ('shipping', 'city'))]
    with pytest.raises(ValueError, match="no field 'shipping.zip'"):
        partial(Order, exclude=['shipping.zip'])


def test_validators_that_read_other_fields_judge_what_the_patch_holds():
    class Span(BaseModel):
        id: int
        start: int
        end: Annotated[int, AfterValidator(abs)]

        @field_validator('end')
        @classmethod
        def ordered(cls, end, info):
            assert end >= info.data['start']
            return end

    assert partial(Span)(end=-1).end == 1
    assert refusals(partial(Span), start=5, end=1) == [('assertion_error', ('end',))]
    assert refusals(partial(Span), id=1, start=5, end=1) == [('assertion_error', ('end',))]


def test_json_schema_for_validation():
    schema = partial(User).model_json_schema()
    assert 'required' not in schema and 'required' not in schema['$defs']['PartialAddress']
    assert (schema['title'], schema['description']) == ('PartialUser', 'A person.')
    properties = schema['properties']
    assert properties['id'] == {'description': 'The key', 'exclusiveMinimum': 0, 'title': 'Id', 'type': 'integer'}
    assert properties['nickname'] == {'anyOf': [{'type': 'string'}, {'type': 'null'}], 'title': 'Nickname'}
    assert properties['address'] == {'$ref': '#/$defs/PartialAddress'}


@pytest.mark.parametrize('nullable', [False, True])
def test_json_schema_agrees_with_the_model(nullable):
    model = partial(User, nullable=nullable)
    accepts = jsonschema.Draft202012Validator(model.model_json_schema()).is_valid
    dumps = jsonschema.Draft202012Validator(model.model_json_schema(mode='serialization'))
    for data in [{}, {'id': None}, {'id': 0}, {'nickname': None}, {'address': {}}, {'address': {'zip': None}}]:
        try:
            patch = model.model_validate(data)
        except ValidationError:
            assert not accepts(data)
        else:
            assert accepts(data)
            dumps.validate(patch.model_dump(mode='json', by_alias=True))


def test_subclassing():
    assert UserPatch(reason='typo', fullName='a').model_dump(exclude_unset=True) == {'name': 'a!', 'reason': 'typo'}
    assert refusals(UserPatch, id=None) == [('int_type', ('id',)), ('missing', ('reason',))]


@pytest.mark.parametrize('model', [partial(User), partial(User, 'name', 'id', 'address'), UserPatch])
def test_pickling_and_copying(model):
    patch = model(fullName='a', address={'zip': '1'}, reason='typo')
    for clone in pickle.loads(pickle.dumps(patch)), copy.deepcopy(patch):
        assert (type(clone), clone, clone.model_fields_set) == (model, patch, patch.model_fields_set)
