import collections.abc
import typing

import typing_extensions
from pydantic import BaseModel

from tamis import core_schema
from tamis._schema.walk import CHILD_KEYS, children, nodes_in, rewritten

TYPED_DICTS = [value for value in vars(core_schema).values() if typing_extensions.is_typeddict(value)]


def holds_nodes(annotation):
    """Whether a value of the type is a schema, a field or a parameter, or a container of those."""
    if typing_extensions.is_typeddict(annotation):
        return not annotation.__name__.endswith(('Config', 'ValidatorFunctionSchema')) and annotation in TYPED_DICTS
    is_opaque = typing.get_origin(annotation) in (collections.abc.Callable, typing.Literal)
    return not is_opaque and any(map(holds_nodes, typing.get_args(annotation)))


def test_the_child_keys_are_those_of_core_schema():
    hints = (hint for each in TYPED_DICTS for hint in typing.get_type_hints(each, vars(core_schema)).items())
    assert {key for key, annotation in hints if holds_nodes(annotation)} == CHILD_KEYS


def test_a_users_value_that_looks_like_a_schema_is_not_entered():
    class Model(BaseModel):
        type: dict = {'type': 'decimal'}
        schema_: int = 0

    types = {node['type'] for node in nodes_in(Model.__pydantic_core_schema__)}
    assert types == {'model', 'model-fields', 'model-field', 'default', 'dict', 'any', 'int'}


def test_labels_tags_and_parameters_are_seen_through():
    number, text = core_schema.int_schema(), core_schema.str_schema()
    assert children(core_schema.union_schema([(number, 'label'), text])) == [number, text]
    assert children(core_schema.tagged_union_schema({'type': number, 'schema': text}, 'kind')) == [number, text]
    assert children(core_schema.arguments_schema([core_schema.arguments_parameter('a', number)])) == [number]


def test_a_shared_node_is_rewritten_once_and_the_original_is_kept():
    schema = leaf = core_schema.int_schema()
    for _ in range(40):
        schema = core_schema.tuple_schema([schema, schema])
    seen = []

    def strict(node, config):
        seen.append(config)
        return {**node, 'strict': True}

    assert all(node['strict'] for node in nodes_in(rewritten(schema, strict, {'title': 'T'})))
    assert seen == [{'title': 'T'}] * 41
    assert leaf == {'type': 'int'}
