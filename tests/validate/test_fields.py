"""`typed-dict`, `model-fields`, `dataclass-args`, and the classes that they fill."""

import sys
from collections import UserDict
from dataclasses import dataclass

import pytest

from tamis import SchemaValidator
from tamis import core_schema as cs

from .support import ANY, INT, faults, named_default


class Model:
    __slots__ = ('__dict__', '__pydantic_extra__', '__pydantic_fields_set__', '__pydantic_private__')

    def __init__(self, **keywords):
        self.keywords = keywords


@dataclass
class Point:
    x: int
    y: int


def point_fields(**options):
    fields = [cs.dataclass_field('x', INT), cs.dataclass_field('y', options.pop('schema', INT), **options)]
    return cs.dataclass_args_schema('Point', fields, extra_behavior='allow')


def test_an_extra_never_takes_the_name_of_a_dataclass_field(build):
    assert build(point_fields(init=False)).validate_python({'x': 1, 'y': 2}) == ({'x': 1}, None)
    validate = build(point_fields(validation_alias='Y', init_only=True)).validate_python
    assert validate({'x': 1, 'Y': 2, 'y': 3}) == ({'x': 1}, None)


def test_the_field_that_the_hook_of_a_default_is_told(build):
    inner = cs.typed_dict_schema({'b': cs.typed_dict_field(named_default())})
    outer = cs.model_fields_schema({'a': cs.model_field(inner), 'c': cs.model_field(named_default())})
    assert build(outer).validate_python({'a': {}})[0] == {'a': {'b': 'a'}, 'c': 'c'}
    assert build(point_fields(schema=named_default())).validate_python({'x': 1})[0]['y'] == 'y'
    assert build(point_fields(schema=named_default(), init=False)).validate_python({'x': 1})[0]['y'] is None


def test_a_path_through_a_string_mapping(build):
    fields = [cs.dataclass_field('x', INT, validation_alias=['xs', -1])]
    assert build(cs.dataclass_args_schema('Point', fields)).validate_strings({'xs': ['1']}) == ({'x': 1}, None)
    schema = cs.model_fields_schema({'b': cs.model_field(ANY, validation_alias=['p', 'b'])}, extra_behavior='forbid')
    assert faults(build(schema).validate_strings, {'p': {'b': 1}}) == [('string_type', 'b')]


def test_a_typed_dict_loses_no_value_of_a_string_mapping():
    validate = SchemaValidator(cs.typed_dict_schema({'a': cs.typed_dict_field(INT)})).validate_strings
    assert faults(validate, {'a': 1}) == [('string_type', 'a')]


def test_assignment_with_extras_puts_the_fields_in_order(build):
    schema = cs.model_fields_schema({name: cs.model_field(INT) for name in 'ab'}, extra_behavior='allow')
    values, extra, _ = build(schema).validate_assignment({'b': 1, 'x': 2, 'a': 3}, 'b', '4')
    assert (list(values.items()), extra) == ([('a', 3), ('b', 4)], {'x': 2})


def test_assignment_to_a_dataclass_keeps_only_its_fields(build):
    point = Point(1, 2)
    point.note = 'gone'
    build(cs.dataclass_schema(Point, point_fields(), ['x', 'y'])).validate_assignment(point, 'x', '3')
    assert vars(point) == {'x': 3, 'y': 2}


def test_a_reused_validator_does_not_assign(build):
    class Finished(Model):
        pass

    schema = cs.model_schema(Finished, cs.model_fields_schema({'a': cs.model_field(INT)}))
    Finished.__pydantic_validator__, Finished.__pydantic_complete__ = build(schema), True
    with pytest.raises(TypeError, match='validate_assignment is not supported for Finished'):
        build(schema).validate_assignment(build(schema).validate_python({'a': 1}), 'a', 2)


def test_a_repeated_key_goes_to_a_custom_init_in_its_last_place(build):
    validate = build(cs.model_schema(Model, cs.model_fields_schema({}), custom_init=True)).validate_json
    assert list(validate('{"a": 1, "b": 2, "a": 3}').keywords.items()) == [('b', 2), ('a', 3)]


def test_malformed_json_leaves_the_instance_alone(build):
    model = Model()
    validate = build(cs.model_schema(Model, cs.model_fields_schema({}))).validate_json
    assert faults(validate, '{} x', self_instance=model) == [('json_invalid',)]
    assert vars(model) == {'keywords': {}}


def test_a_default_factory_goes_on_after_a_value_that_cannot_be_taken(build):
    counting = cs.with_default_schema(ANY, default_factory=len, default_factory_takes_data=True)
    validator = build(cs.model_fields_schema({'a': cs.model_field(INT), 'b': cs.model_field(counting)}))
    assert faults(validator.validate_strings, {'a': 1}) == [('string_type', 'a')]
    assert faults(validator.validate_strings, {'a': 'x'}) == [('int_parsing', 'a'), ('default_factory_not_called', 'b')]


def test_an_exception_while_a_default_is_validated_is_omitted(build):
    failing = cs.no_info_plain_validator_function(lambda value: value / 0)
    field = cs.with_default_schema(failing, default=1, validate_default=True, on_error='omit')
    assert build(cs.typed_dict_schema({'a': cs.typed_dict_field(field, required=False)})).validate_python({}) == {}


def test_the_extras_of_a_typed_dict_know_only_of_failures_outside_it(build):
    extras = cs.with_default_schema(INT, default_factory=len, default_factory_takes_data=True, on_error='default')
    inner = cs.typed_dict_schema({'a': cs.typed_dict_field(INT)}, extra_behavior='allow', extras_schema=extras)
    validate = build(cs.model_fields_schema({'b': cs.model_field(INT), 'c': cs.model_field(inner)})).validate_python
    assert faults(validate, {'b': 1, 'c': {'z': 'x'}}) == [('missing', 'c', 'a')]
    assert faults(validate, {'c': {'a': 1, 'z': 'x'}}) == [('missing', 'b'), ('default_factory_not_called', 'c', 'z')]


def test_an_undefined_value_in_a_mapping_is_no_extra_of_a_typed_dict(engine, build):
    schema = cs.typed_dict_schema({'a': cs.typed_dict_field(ANY, required=False)}, extra_behavior='allow')
    assert build(schema).validate_python(UserDict(a=engine.PydanticUndefined)) == {}


@pytest.mark.skipif(sys.version_info < (3, 11), reason='exceptions have no notes')
def test_the_note_on_a_cause_has_the_key_without_its_spaces(engine, build):
    schema = cs.dict_schema(values_schema=cs.no_info_plain_validator_function(int))
    with pytest.raises(engine.ValidationError) as caught:
        build(schema, {'validation_error_cause': True}).validate_python({' a ': 'x'})
    assert caught.value.__cause__.exceptions[0].__notes__ == ['\nPydantic: cause of loc: a']


def test_assignment_needs_an_instance_that_was_set_up(build):
    validator = build(cs.model_schema(Model, cs.model_fields_schema({'keywords': cs.model_field(ANY)})))
    with pytest.raises(AttributeError, match='__pydantic_extra__'):
        validator.validate_assignment(Model(), 'keywords', 1)
