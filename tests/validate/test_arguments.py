"""`arguments` and `arguments-v3`."""

from types import MappingProxyType

import pytest

from tamis import core_schema as cs

from .support import ANY, BAD_DEFAULT, INT, faults, named


def v3(**parameters):
    described = [{'name': name, 'schema': schema, 'mode': mode} for name, (schema, mode) in parameters.items()]
    return cs.arguments_v3_schema(described)


@pytest.mark.parametrize('kind', ['arguments', 'arguments-v3'])
def test_a_failing_default_is_the_only_error(build, kind):
    schema = {'type': kind, 'arguments_schema': [{'name': 'a', 'schema': INT}, {'name': 'b', 'schema': BAD_DEFAULT}]}
    assert faults(build(schema).validate_python, {}) == [('int_parsing', 'b')]


@pytest.mark.parametrize(('kind', 'told'), [('arguments', 'a'), ('arguments-v3', None)])
def test_the_field_that_a_hook_is_told(build, kind, told):
    schema = {'type': kind, 'arguments_schema': [{'name': 'a', 'schema': named(), 'mode': 'keyword_only'}]}
    assert build(schema).validate_python({'a': 1}) == ((), {'a': told})


def test_variadic_keywords_are_a_dict_of_python_objects(build):
    validator = build(v3(rest=(INT, 'var_kwargs_uniform')))
    assert faults(validator.validate_python, {'rest': MappingProxyType({})}) == [('dict_type', 'rest')]
    assert validator.validate_strings({'rest': {'a': 1}}) == ((), {'a': 1})


def test_absent_unpacked_keywords_are_located_by_name(build):
    unpacked = cs.typed_dict_schema({'a': cs.typed_dict_field(INT)})
    parameter = {'name': 'rest', 'alias': 'Rest', 'schema': unpacked, 'mode': 'var_kwargs_unpacked_typed_dict'}
    assert faults(build(cs.arguments_v3_schema([parameter])).validate_python, {}) == [('missing', 'rest', 'a')]


def test_a_variadic_parameter_counts_as_required(engine, build):
    optional = (cs.with_default_schema(ANY, default=0), 'positional_or_keyword')
    with pytest.raises(engine.SchemaError, match="Required parameter 'rest' follows parameter with default"):
        build(v3(a=optional, rest=(ANY, 'var_args')))
    assert build(v3(a=optional, b=(ANY, 'keyword_only'), rest=(ANY, 'var_kwargs_uniform'))).title == 'arguments-v3'


def test_keys_must_be_strings_unless_extras_are_ignored(build):
    validate = build(v3()).validate_python
    assert faults(validate, {1: 2, 'a': 3}, extra='allow') == [('invalid_key', 1)]
    assert validate({1: 2}, extra='ignore') == ((), {})


def test_variadic_items_fit_as_a_tuple_would(build):
    validate = build(cs.union_schema([v3(rest=(INT, 'var_args')), ANY])).validate_python
    assert validate({'rest': (1,)}) == ((1,), {})
    assert validate({'rest': [1]}) == {'rest': [1]}
