"""Schemas that lead nowhere, or too far."""

import gc
from contextlib import suppress

import pytest

from tamis import SchemaError, SchemaSerializer, SchemaValidator, ValidationError
from tamis import core_schema as cs

from .catalog import ANY, CASES, INT, operations, recursive
from .support import capped, error_from, error_types, nest, on_small_stack, with_small_stacks

BUILDERS = pytest.mark.parametrize('build', [SchemaValidator, SchemaSerializer])


def places(part):
    """Each container inside a schema, with each of its keys."""
    for key, child in list(part.items() if isinstance(part, dict) else enumerate(part)):
        yield part, key
        if type(child) in (dict, list):
            yield from places(child)


def copy_containers(part):
    if type(part) is dict:
        return {key: copy_containers(child) for key, child in part.items()}
    return list(map(copy_containers, part)) if type(part) is list else part


@BUILDERS
@pytest.mark.parametrize('key', ['items_schema', 'choices', 'serialization'])
@capped
def test_a_schema_that_contains_itself(build, key):
    schema = {'type': 'union' if key == 'choices' else 'list'}
    if key == 'serialization':
        schema[key] = cs.plain_serializer_function_ser_schema(str, return_schema=schema)
        build = SchemaSerializer
    else:
        schema[key] = [schema, INT] if key == 'choices' else schema
    with pytest.raises(SchemaError, match='contains itself'):
        build(schema)


@capped
def test_any_part_of_any_schema_may_be_wrong():
    """Each value in each schema gives way in turn to the whole schema, to its own container, and to nonsense."""
    built = 0
    for original, valid in CASES.values():
        schema = copy_containers(original)
        for container, key in places(schema):
            kept = container[key]
            for wrong in schema, container, None, -1, 2**63 - 1, '\ud800', [], {}:
                container[key] = wrong
                with suppress(Exception):
                    run = operations(schema)
                    built += 1
                    for operation in 'python', 'to_json':
                        with suppress(Exception):
                            run[operation](valid)
            container[key] = kept
    assert built > 400


@BUILDERS
@pytest.mark.parametrize('length', [1, 2, 1000])
def test_definitions_that_only_refer_to_each_other(build, length):
    ring = [cs.definition_reference_schema(f'd{(at + 1) % length}', ref=f'd{at}') for at in range(length)]
    with pytest.raises(SchemaError, match='only refers to itself'):
        build(cs.definitions_schema(cs.definition_reference_schema('d0'), ring))


@pytest.mark.parametrize(
    'definition',
    [
        cs.nullable_schema,
        lambda itself: cs.union_schema([itself, itself]),
        lambda itself: cs.chain_schema([itself]),
        lambda itself: cs.chain_schema([itself, ANY]),
        lambda itself: cs.union_schema([itself]),
        lambda itself: cs.with_default_schema(itself, default=1),
        lambda itself: cs.lax_or_strict_schema(itself, itself),
        lambda itself: cs.json_or_python_schema(itself, itself),
        lambda itself: cs.no_info_after_validator_function(int, itself),
        lambda itself: cs.no_info_wrap_validator_function(lambda value, handler: handler(value), itself),
    ],
)
@capped
def test_a_definition_that_makes_no_progress(definition):
    schema = recursive(definition)
    validator = SchemaValidator(schema)
    assert set(error_types(error_from(validator.validate_json, '1'))) == {'recursion_loop'}
    assert set(error_types(error_from(validator.validate_python, 1))) == {'recursion_loop'}
    for outer in schema, cs.tuple_schema([schema]), cs.dict_schema(schema), cs.union_schema([schema, INT]):
        for run in operations(outer).values():
            for value in 1, (), '{"1": 1}', {1: 1}:
                with suppress(Exception):
                    run(value)
        with suppress(ValidationError):
            SchemaValidator(outer).get_default_value()


@BUILDERS
@capped
def test_the_limit_on_schema_depth(build):
    deepest = [build(nest(cs.list_schema, 499, INT))]
    on_small_stack(lambda: (repr(deepest[0]), gc.collect(), deepest.clear()))
    with pytest.raises(SchemaError, match='nested too deeply'):
        build(nest(cs.list_schema, 500, INT))


@BUILDERS
@with_small_stacks
@capped
def test_a_schema_that_is_too_deep_for_the_stack(build):
    with pytest.raises(SchemaError, match='nested too deeply'):
        on_small_stack(lambda: build(nest(cs.list_schema, 499, INT)))


@pytest.mark.parametrize('wrap', [cs.nullable_schema, cs.list_schema, dict])
@capped
def test_a_long_chain_of_definitions(wrap):
    length = 1500
    chain = [wrap(cs.definition_reference_schema(f'd{at + 1}')) | {'ref': f'd{at}'} for at in range(length)]
    last = cs.no_info_plain_validator_function(int, ref=f'd{length}')
    schema = cs.definitions_schema(cs.definition_reference_schema('d0'), [*chain, last])

    def use():
        for outer in schema, cs.tuple_schema([schema]):
            for run in operations(outer).values():
                for value in '1', ():
                    with suppress(Exception):
                        run(value)

    on_small_stack(use)
