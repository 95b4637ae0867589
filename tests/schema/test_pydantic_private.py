"""Each of pydantic's private names still does what tamis uses it for, on the installed release."""

import inspect
from typing import Annotated, Generic, TypeVar, get_args

import pytest
from pydantic import BaseModel, Field, PrivateAttr, TypeAdapter, ValidationError, validator
from pydantic.dataclasses import dataclass

from tamis._schema import pydantic_private as private
from tamis._schema.functions import function_of
from tamis._schema.walk import nodes_in

T = TypeVar('T')


class Tree(BaseModel, Generic[T]):
    branches: 'list[Tree[T]]'


def test_finish_fields():
    class Model(BaseModel):
        value: 'Later'  # noqa: F821

    @dataclass
    class Dataclass:
        value: 'Later'  # noqa: F821

    for cls in Model, Dataclass:
        private.finish_fields(cls, lambda: {'Later': int})
        assert cls.__pydantic_fields__['value'].annotation is int
        private.finish_fields(cls, pytest.fail)


def test_new_model_class():
    def make(**namespace):
        return private.new_model_class(type(BaseModel), 'Model', (BaseModel,), namespace)

    model = make(__module__=__name__, __annotations__={'value': int})
    assert model(value='1').value == 1 and model.__pydantic_parent_namespace__ is None


def test_build_validator():
    built = private.build_validator({'type': 'int'}, {'title': 'Count'}, __name__, 'test')
    with pytest.raises(ValidationError, match='error for Count'):
        built.validate_python('x')


def test_copy_field():
    original = Field(default_factory=list, max_length=1, validate_default=True)
    private.copy_field(original, defaults_to_none=False).metadata.clear()

    class Model(BaseModel):
        kept: list[int] = original
        optional: Annotated[list[int], private.copy_field(original, defaults_to_none=True)]

    assert Model().model_dump() == {'kept': [], 'optional': None}
    with pytest.raises(ValidationError, match='2 validation errors'):
        Model(kept=[1, 2], optional=[1, 2])


def test_copy_extras_type():
    class Source(BaseModel, extra='allow'):
        __pydantic_extra__: dict[str, int]

    class Target(BaseModel, extra='allow', defer_build=True):
        name: str = ''

    Target.__annotations__ = {'name': str}
    private.copy_extras_type(Source, Target)
    assert Target(other='1').other == 1


def test_init_private_attributes():
    class Model(BaseModel):
        _notes: list = PrivateAttr(default_factory=list)

        def model_post_init(self, context):
            pytest.fail('it must not be called')

    instance = Model.__new__(Model)
    private.init_private_attributes(instance)
    assert instance.__pydantic_private__ == {'_notes': []}


def test_substitute_type_variables():
    assert private.substitute_type_variables(dict[str, list[T]], {T: int}) == dict[str, list[int]]


def test_resolve_recursive_reference():
    (item,) = get_args(Tree[int].model_fields['branches'].annotation)
    assert private.resolve_recursive_reference(item) is Tree[int]
    assert private.resolve_recursive_reference(int) is int


def test_unwrap_v1_adapter():
    def own(cls, value):
        return value

    class Model(BaseModel):
        value: int
        with pytest.deprecated_call():
            _own = validator('value')(own)

    (adapter,) = filter(None, map(function_of, nodes_in(Model.__pydantic_core_schema__)))
    assert inspect.unwrap(private.unwrap_v1_adapter(adapter).__func__) is own
    assert private.unwrap_v1_adapter(own) is own


def test_json_schema_metadata():
    class Marked:
        @classmethod
        def __get_pydantic_core_schema__(cls, source, handler):
            metadata = private.json_schema_metadata(lambda node, handler: {**handler(node), 'marked': True})
            return {'type': 'int', 'metadata': metadata}

    assert TypeAdapter(Marked).json_schema() == {'type': 'integer', 'marked': True}


def test_unwrap_plugins():
    from pydantic.plugin._schema_validator import PluggableSchemaValidator

    wrapped = PluggableSchemaValidator({'type': 'int'}, int, None, 'TypeAdapter', None, [], {})
    unwrapped = private.unwrap_plugins(wrapped)
    assert type(unwrapped).__name__ == 'SchemaValidator' and private.unwrap_plugins(unwrapped) is unwrapped


def test_finish_model_and_adapter():
    class Model(BaseModel, defer_build=True):
        value: int

    adapter = TypeAdapter(int, config={'defer_build': True})
    private.finish_model(Model)
    private.finish_adapter(adapter)
    assert [type(each).__name__ for each in (Model.__pydantic_validator__, adapter.validator)] == [
        'SchemaValidator'
    ] * 2


def test_with_json_schema_function():
    class Described:
        @classmethod
        def __get_pydantic_core_schema__(cls, source, handler):
            return private.with_json_schema_function(handler(int), lambda node, inner: {**inner(node), 'title': 'T'})

    assert TypeAdapter(Described).json_schema() == {'type': 'integer', 'title': 'T'}


def test_replace_default_getter():
    from pydantic.json_schema import GenerateJsonSchema

    generator = GenerateJsonSchema()
    original = private.default_getter_of(generator)
    private.replace_default_getter(generator, lambda node: original(node) + 1)
    assert generator.generate({'type': 'default', 'schema': {'type': 'int'}, 'default': 1})['default'] == 2


def test_change_finished_schemas_and_rebuild_class(monkeypatch):
    from pydantic._internal._generate_schema import GenerateSchema

    class Model(BaseModel):
        value: int

    @dataclass
    class Dataclass:
        value: int

    seen = []
    monkeypatch.setattr(GenerateSchema, 'clean_schema', GenerateSchema.clean_schema)  # So that it is put back.
    private.change_finished_schemas(
        lambda schema, config: seen.append((schema['type'], config.get('strict'))) or schema
    )
    for cls in Model, Dataclass:
        private.rebuild_class(cls, {})
    TypeAdapter(list[int], config={'strict': True})
    assert seen == [('model', None), ('dataclass', None), ('list', True)]
    assert list(inspect.signature(Dataclass).parameters) == ['value']
