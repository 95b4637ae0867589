"""Which fault of a schema is reported, and where it is said to be."""

import pytest

import tamis
from tamis import core_schema as cs

from .support import ANY

BAD_STEP = cs.int_schema(multiple_of=-1)


@pytest.fixture
def complaint(engine, build):
    def complaint(schema):
        with pytest.raises(engine.SchemaError) as caught:
            build(schema)
        return str(caught.value)

    return complaint


def test_the_first_fault_is_reported(complaint):
    assert 'multiple_of' in complaint(cs.tuple_schema([BAD_STEP, {'type': 'list', 'items_schema': {'type': 'odd'}}]))
    parameters = [
        {'name': 'a', 'schema': cs.with_default_schema(ANY, default=0)},
        {'name': 'b', 'schema': ANY},
        {'name': 'c', 'schema': BAD_STEP},
    ]
    assert complaint(cs.arguments_schema(parameters)).endswith("Non-default argument 'b' follows default argument")


def test_a_definition_is_located_where_it_is_given(complaint):
    schema = cs.nullable_schema(cs.definitions_schema(ANY, [{**BAD_STEP, 'ref': 'step'}]))
    assert complaint(schema).startswith(
        'Error building "nullable" validator:\n  SchemaError: Error building "definitions"'
    )


def test_how_a_field_is_quoted(complaint):
    assert "Field 'a':" in complaint(cs.dataclass_args_schema('Point', [cs.dataclass_field('a', BAD_STEP)]))
    assert 'Field "a":' in complaint(cs.model_fields_schema({'a': cs.model_field(BAD_STEP)}))


@pytest.mark.parametrize(
    'schema',
    [
        {'type': 'typed-dict', 'fields': {}, 'cls': None, 'cls_name': None},
        {'type': 'dataclass', 'cls': type('Point', (), {}), 'schema': ANY, 'fields': [], 'cls_name': None},
        {'type': 'model', 'cls': type('Point', (), {}), 'schema': ANY, 'strict': None},
        {'type': 'union', 'choices': [cs.typed_dict_schema({}), ANY], 'auto_collapse': None},
        {'type': 'datetime', 'now_utc_offset': None},
    ],
)
def test_keys_that_may_be_none(build, schema):
    without = {key: value for key, value in schema.items() if value is not None}
    assert build(schema).title == build(without).title


def test_a_default_is_seen_through_a_union_of_one(complaint):
    optional = cs.union_schema([cs.with_default_schema(ANY, default=0)])
    parameters = [{'name': 'a', 'schema': optional}, {'name': 'b', 'schema': ANY}]
    assert 'follows default argument' in complaint(cs.arguments_schema(parameters))


def test_a_serializer_ignores_the_settings_of_validators(engine):
    class Model:
        pass

    fields = {**cs.model_fields_schema({'a': cs.model_field(ANY)}), 'from_attributes': None, 'model_name': None}
    schema = {**cs.model_schema(Model, fields), 'frozen': None, 'post_init': None, 'config': {'loc_by_alias': None}}
    model = Model()
    model.a = 1
    assert engine.SchemaSerializer(schema).to_json(model) == b'{"a":1}'


def test_a_setting_of_the_wrong_type_is_refused_even_if_unused():
    with pytest.raises(tamis.SchemaError, match="'int' object is not an instance of 'type'"):
        tamis.SchemaValidator({**cs.typed_dict_schema({}), 'cls': 1})
    with pytest.raises(TypeError, match="'None' is not an instance of 'bool'"):
        tamis.SchemaSerializer(ANY, {'serialize_by_alias': None})
