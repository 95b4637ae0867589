"""A model whose fields do not depend on each other takes a shorter way, with the same results."""

import copy
import itertools
from datetime import date
from typing import Annotated, Any
from uuid import UUID, uuid4

import pytest
from pydantic import (
    AfterValidator,
    AliasChoices,
    AliasPath,
    BaseModel,
    Field,
    PrivateAttr,
    ValidationError,
    create_model,
    model_validator,
)

from tamis.models import _patch, apply_patch, partial
from tamis.rules import at_most_one, rules

CONFIGS = [{}, {'extra': 'allow'}, {'extra': 'forbid', 'loc_by_alias': False}, {'strict': True, 'title': 'Own'}]
CONFIGS += [{'populate_by_name': True, 'str_to_upper': True, 'hide_input_in_errors': True, 'validate_default': True}]


class Address(BaseModel):
    city: Annotated[str, AfterValidator(lambda city: city + '!')] = Field(max_length=5)
    floor: int = 0


class User(BaseModel):
    id: UUID = Field(default_factory=uuid4)
    name: str = Field(alias='fullName')
    age: int = Field(0, ge=0, validation_alias=AliasChoices('age', 'years'))
    first: int = Field(0, validation_alias=AliasPath('numbers', 0))
    born: date | None = None
    tags: list[str] = []
    home: Address
    office: Address | None = None
    history: list[Address] = []
    anything: Any = None
    _notes: list = PrivateAttr(default_factory=list)


class AddressUpdate(BaseModel):
    floor: int | None = None


class Update(BaseModel):
    fullName: str | None = None
    age: int | None = None
    tags: list[str] | None = None
    home: AddressUpdate | None = None


ENTRIES = [
    *({'fullName': value} for value in ('b', 1, None)),
    *({'age': '3'}, {'years': -1}, {'name': 'c'}, {'numbers': [4]}, {'unknown': 1}, {'born': '2024-01-02'}),
    *({'tags': ['x']}, {'tags': [1]}, {'history': [{'city': 'a'}]}, {'history': [{}]}, {'anything': {'floor': 1}}),
    *({'home': value} for value in ({'floor': '2'}, {'city': 'too long'}, {'other': 1}, Address(city='b'), None)),
    *({'office': {'city': 'c'}}, {'office': {}}),
]


@pytest.fixture
def general_runs(monkeypatch):
    runs, validate = [], _patch._validate
    monkeypatch.setattr(_patch, '_validate', lambda *arguments: runs.append(1) or validate(*arguments))
    return runs


def outcome(instance, patch):
    try:
        result = apply_patch(instance, patch)
    except ValidationError as error:
        return str(error), error.errors(include_context=False)
    return repr(result), result.model_dump(exclude_unset=True), result.model_fields_set, result.__pydantic_private__


@pytest.mark.parametrize('config', CONFIGS)
def test_both_paths_agree(config, general_runs, monkeypatch):
    model = type('User', (User,), {'model_config': config, '__module__': __name__})
    extras = {'old': [1]} if config.get('extra') == 'allow' else {}
    user = model(fullName='a', home=Address(city='a'), tags=['t'], anything=Address(city='x'), **extras)
    patches = [first | second for first, second in itertools.combinations_with_replacement(ENTRIES, 2)]
    for data, reader in itertools.product(list(patches), [partial(model), partial(model, nullable=True), Update]):
        try:
            patches.append(reader.model_validate(data))
        except ValidationError:
            pass
    before = copy.deepcopy(user)
    fast = [outcome(user, patch) for patch in patches]
    assert len(general_runs) < len(patches) * 0.7 and user == before
    monkeypatch.setattr(_patch.FastPatch, 'of', lambda *_: None)
    for patch, result in zip(patches, fast, strict=True):
        assert result == outcome(user, patch), patch


@pytest.mark.parametrize('read', [dict, partial(User), Update])
def test_a_plain_model_takes_it(read, general_runs):
    user = User(fullName='a', home={'city': 'a'}, history=[{'city': 'b'}])
    result = apply_patch(user, read(age=3, tags=['x'], home={'floor': 1}))
    assert (result.age, result.tags, result.home.city, result.home.floor) == (3, ['x'], 'a!', 1)
    assert result.history[0] is not user.history[0] and general_runs == []


def test_no_default_is_made_for_a_field_that_is_left_out():
    made = []
    model = create_model('Model', a=(int, 0), b=(int, Field(default_factory=lambda: made.append(1) or 0)))
    assert apply_patch(model(b=5), {'a': 1}).b == 5 and made == []


def test_a_model_whose_fields_depend_on_each_other_does_not(general_runs):
    class Pair(BaseModel):
        a: int = 0
        b: int = 0

    class Checked(Pair):
        _check = model_validator(mode='after')(lambda self: self)

    class Initialized(Pair):
        def model_post_init(self, context): ...

    class Reading(Pair):
        b: Annotated[int, AfterValidator(lambda value, info: value)] = 0

    class Derived(Pair):
        b: int = Field(default_factory=lambda data: data['a'])

    @rules(at_most_one('a', 'b'))
    class Ruled(Pair):
        pass

    models = [Checked, Initialized, Reading, Derived, Ruled]
    assert [apply_patch(model(), {'a': 1}).a for model in models] == general_runs == [1] * 5
