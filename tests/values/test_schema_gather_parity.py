"""`_schema_gather` finds the same references and deferred discriminators as pydantic-core's."""

import random
from typing import get_args

import pytest
from reference_engine import load_reference, outcome

from tamis import CoreSchemaType, _core

reference = load_reference()

DEFERRED = {'pydantic_internal_union_discriminator': 'kind'}
SINGLE_KEYS = """schema items_schema keys_schema values_schema return_schema json_schema_input_schema extras_schema
    extras_keys_schema lax_schema strict_schema json_schema python_schema var_args_schema var_kwargs_schema
    arguments_schema serialization""".split()
LIST_KEYS = ['choices', 'steps', 'fields', 'computed_fields', 'definitions']


def ref(name):
    return {'type': 'definition-ref', 'schema_ref': name}


def gather(engine, schema, definitions):
    references, deferred = engine._schema_gather.gather_schemas_for_cleaning(schema, definitions)
    return [(name, id(use)) for name, use in references.items()], [id(schema) for schema in deferred]


@pytest.mark.parametrize('kind', [*get_args(CoreSchemaType), 'computed-field', 'model-field', 'unknown'])
def test_keys_that_are_followed(kind):
    schema = {key: ref(key) for key in SINGLE_KEYS} | {key: [ref(key)] for key in LIST_KEYS}
    schema |= {
        'tuple': {'items_schema': [ref('items_schema')]},
        'union': {'choices': [(ref('choices'), 'label'), ref('steps')]},
        'tagged-union': {'choices': {'tag': ref('choices')}},
        'model-fields': {'fields': {'name': ref('fields')}},
        'typed-dict': {'fields': {'name': ref('fields')}},
        'arguments': {'arguments_schema': [{'schema': ref('fields')}]},
        'arguments-v3': {'arguments_schema': [{'schema': ref('fields')}]},
    }.get(kind, {})
    schema |= {'type': kind, 'schema_ref': 'schema'}
    definitions = {key: {'type': 'int'} for key in SINGLE_KEYS + LIST_KEYS}
    assert gather(_core, schema, definitions) == gather(reference, schema, definitions)
    for left_out in schema:
        partial = {key: value for key, value in schema.items() if key != left_out}
        assert outcome(gather, _core, partial, definitions) == outcome(gather, reference, partial, definitions)


def test_graphs_with_sharing_and_cycles():
    chance = random.Random(0)
    for _ in range(3000):
        pool = [ref('a')]
        for _ in range(chance.randint(1, 9)):
            schema = {'type': 'tuple', 'items_schema': chance.choices(pool, k=chance.randint(1, 3))}
            schema = ref(chance.choice('abcd')) if chance.random() < 0.5 else schema
            if chance.random() < 0.2:
                schema['serialization'] = chance.choice(pool)
            if chance.random() < 0.3:
                schema['metadata'] = DEFERRED
            pool.append(schema)
        definitions = {name: chance.choice(pool) if chance.random() < 0.5 else {'type': 'int'} for name in 'abcd'}
        assert gather(_core, pool[-1], definitions) == gather(reference, pool[-1], definitions)


def test_missing_definition():
    with pytest.raises(_core._schema_gather.MissingDefinitionError) as caught:
        gather(_core, {'type': 'list', 'items_schema': ref('absent')}, {})
    assert isinstance(caught.value, LookupError)
    assert caught.value.schema_reference == 'absent'


def test_nesting_is_not_limited():
    innermost = schema = ref('a')
    for _ in range(20_000):
        schema = {'type': 'nullable', 'schema': schema}
    assert gather(_core, schema, {'a': {'type': 'int'}}) == ([('a', id(innermost))], [])
