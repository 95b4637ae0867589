"""Whose each function of a schema is. This also checks the names of pydantic's modules on the installed release."""

import functools
from collections import deque
from ipaddress import IPv4Address
from pathlib import Path
from typing import Annotated

import pytest
from pydantic import AfterValidator, Base64Str, BaseModel, Field, HttpUrl, SecretStr, TypeAdapter, validator

from tamis._schema import pydantic_modules
from tamis._schema.functions import (
    Owner,
    function_of,
    is_constraint,
    is_secret,
    is_validator_function,
    module_of,
    owner_of,
)
from tamis._schema.walk import nodes_in


def own(value, factor=1):
    return value * factor


def validators_of(annotation):
    return [node for node in nodes_in(TypeAdapter(annotation).core_schema) if is_validator_function(node)]


@pytest.mark.parametrize(
    ('annotation', 'module', 'owner'),
    [
        (Path, pydantic_modules.SCHEMA_GENERATION, Owner.PYDANTIC_INTERNALS),
        (IPv4Address, pydantic_modules.VALIDATORS, Owner.PYDANTIC_INTERNALS),
        (HttpUrl, pydantic_modules.NETWORK_TYPES, Owner.PYDANTIC_TYPE),
        (Base64Str, pydantic_modules.SPECIAL_TYPES, Owner.PYDANTIC_TYPE),
        (Annotated[str, AfterValidator(str.lower)], 'builtins', Owner.STANDARD_LIBRARY),
        (Annotated[list, AfterValidator(deque)], 'collections', Owner.STANDARD_LIBRARY),
        (Annotated[int, AfterValidator(functools.partial(own, factor=2))], __name__, Owner.USER),
    ],
)
def test_the_owner_of_a_validator(annotation, module, owner):
    assert (module, owner) in {(module_of(f), owner_of(f)) for f in map(function_of, validators_of(annotation))}


@pytest.mark.filterwarnings('ignore::DeprecationWarning')
def test_the_adapter_around_an_old_style_validator_is_the_users():
    class Model(BaseModel):
        number: int

        @validator('number')
        def checked(cls, value):
            return value

    (function,) = map(function_of, validators_of(Model))
    assert (module_of(function), owner_of(function)) == (pydantic_modules.V1_ADAPTERS, Owner.USER)


def test_the_module_of_a_models_methods():
    assert module_of(BaseModel.__iter__) == pydantic_modules.BASE_MODEL


def test_a_constraint_is_told_from_the_users_partial_function():
    annotation = Annotated[int, AfterValidator(functools.partial(own, factor=2)), Field(gt=1)]
    assert [is_constraint(node) for node in validators_of(annotation)] == [True, False]


@pytest.mark.parametrize(('annotation', 'expected'), [(SecretStr, True), (Base64Str, False)])
def test_a_secret_is_recognized(annotation, expected):
    assert any(map(is_secret, nodes_in(TypeAdapter(annotation).core_schema))) is expected
