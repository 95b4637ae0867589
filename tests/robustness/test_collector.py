"""Whatever holds Python objects tells the collector of each exactly once, so that cycles through it are freed."""

import datetime
import decimal
import enum
import gc
import re
import sys
import weakref
from collections.abc import Iterable
from typing import Annotated, Literal

import pytest
from pydantic import AfterValidator, BaseModel, Field, computed_field, field_serializer, model_validator

from tamis import PydanticCustomError, SchemaSerializer, SchemaValidator, ValidationError
from tamis import core_schema as cs

from .catalog import ANY, INT, STR, model_fields, record
from .support import error_from


class Held:
    def __call__(self, *arguments):
        return arguments[0]


class Unhashable(Held):
    __hash__ = None


class Zone(datetime.tzinfo):
    def utcoffset(self, moment):
        return datetime.timedelta(0)


def subclass(base, *arguments):
    return lambda: type('Sub', (base,), {})(*arguments)


def new_class():
    return type('Class', (), {'__slots__': ('__dict__',)})


def new_enum():
    return enum.Enum('Choice', 'a b')


def custom_error(held):
    return {'custom_error_type': 'mine', 'custom_error_message': 'Mine', 'custom_error_context': {'held': held}}


def dumping(serialization):
    return cs.any_schema(serialization=serialization)


HOLDERS = {
    'literal': (Held, lambda held: cs.literal_schema([held])),
    'unhashable literal': (Unhashable, lambda held: cs.literal_schema([held])),
    'default': (Held, lambda held: cs.with_default_schema(ANY, default=held)),
    'factory': (Held, lambda held: cs.with_default_schema(ANY, default_factory=held)),
    'before': (Held, lambda held: cs.with_info_before_validator_function(held, ANY)),
    'after': (Held, lambda held: cs.no_info_after_validator_function(held, ANY)),
    'wrap': (Held, lambda held: cs.no_info_wrap_validator_function(held, cs.no_info_plain_validator_function(held))),
    'generator': (Held, lambda held: cs.generator_schema(cs.no_info_plain_validator_function(held))),
    'discriminator': (Held, lambda held: cs.tagged_union_schema({1: ANY}, held)),
    'tag': (Held, lambda held: cs.tagged_union_schema({held: ANY}, 'tag')),
    'call': (Held, lambda held: cs.call_schema(cs.arguments_schema([]), held)),
    'error context': (Held, lambda held: cs.custom_error_schema(ANY, **custom_error(held))),
    'union error': (Held, lambda held: cs.union_schema([INT, STR], **custom_error(held))),
    'tagged union error': (Held, lambda held: cs.tagged_union_schema({1: ANY}, 'tag', **custom_error(held))),
    'plain serializer': (Held, lambda held: dumping(cs.plain_serializer_function_ser_schema(held))),
    'wrap serializer': (Held, lambda held: dumping(cs.wrap_serializer_function_ser_schema(held))),
    'filter': (Held, lambda held: cs.dict_schema(serialization=cs.filter_dict_schema(exclude={held}))),
    'exclude if': (
        Held,
        lambda held: cs.typed_dict_schema({'a': cs.typed_dict_field(ANY, serialization_exclude_if=held)}),
    ),
    'computed': (
        Held,
        lambda held: model_fields(computed_fields=[cs.computed_field('c', ANY, serialization_exclude_if=held)]),
    ),
    'rule': (
        Held,
        lambda held: cs.with_rules(
            record(a=ANY, b=ANY), cs.rule('required_if', 'a', when={'field': 'b', 'operator': '==', 'value': held})
        ),
    ),
    'is-instance': (new_class, cs.is_instance_schema),
    'is-subclass': (new_class, cs.is_subclass_schema),
    'model': (new_class, lambda held: cs.model_schema(held, model_fields(), generic_origin=held)),
    'dataclass': (new_class, lambda held: cs.dataclass_schema(held, cs.dataclass_args_schema('D', []), [])),
    'typed dict': (new_class, lambda held: cs.typed_dict_schema({}, cls=held)),
    'named tuple': (lambda: type('Row', (tuple,), {}), lambda held: cs.named_tuple_schema(held, [])),
    'enum': (new_enum, lambda held: cs.enum_schema(held, list(held))),
    'field name': (subclass(str, 'a'), lambda held: cs.typed_dict_schema({held: cs.typed_dict_field(ANY)})),
    'alias': (
        subclass(str, 'b'),
        lambda held: cs.typed_dict_schema(
            {'a': cs.typed_dict_field(ANY, validation_alias=held, serialization_alias=held)}
        ),
    ),
    'hook field name': (
        subclass(str, 'a'),
        lambda held: (
            cs.with_info_plain_validator_function(max)
            | {'function': {'type': 'with-info', 'function': max, 'field_name': held}}
        ),
    ),
    'discriminator name': (subclass(str, 'a'), lambda held: cs.tagged_union_schema({1: ANY}, held)),
    'format': (subclass(str, 'd'), lambda held: dumping(cs.format_ser_schema(held))),
    'pattern': (subclass(str, 'held'), lambda held: cs.str_schema(pattern=held)),
    'int limit': (subclass(int, 10**30), lambda held: cs.int_schema(gt=held)),
    'decimal limit': (subclass(decimal.Decimal, 1), lambda held: cs.decimal_schema(gt=held)),
    'date limit': (subclass(datetime.date, 2000, 1, 1), lambda held: cs.date_schema(gt=held)),
    'timedelta limit': (subclass(datetime.timedelta, 1), lambda held: cs.timedelta_schema(gt=held)),
    'zone': (Zone, lambda held: cs.with_timezone(cs.datetime_schema(), convert_to=held, assume=held)),
}


def reports(held):
    """How often the objects that the collector knows say that they refer to `held`."""
    return sum(referent is held for holder in gc.get_referrers(held) for referent in gc.get_referents(holder))


def unreported(held):
    return sys.getrefcount(held) - reports(held)


@pytest.fixture(scope='module', autouse=True)
def _quick_collections():
    gc.collect()
    gc.freeze()
    yield
    gc.unfreeze()


@pytest.mark.parametrize('name', HOLDERS)
@pytest.mark.parametrize('build', [SchemaValidator, SchemaSerializer])
def test_what_a_schema_names_is_reported_once(name, build):
    make, schema = HOLDERS[name]
    held = make()
    before = unreported(held)
    built = build(schema(held))
    assert unreported(held) == before
    held.cycle, witness = built, Held()
    held.witness, reference = witness, weakref.ref(witness)
    del held, built, witness
    gc.collect()
    assert reference() is None


def kept_by_validator(wrap, held):
    kept = []
    keep = cs.with_info_wrap_validator_function(lambda value, handler, info: kept.extend([handler, info]), ANY)
    SchemaValidator(wrap(record(a=ANY, b=keep))).validate_python({'a': held, 'b': 1}, context=held)
    return kept


def kept_by_serializer(held):
    kept = []
    keep = cs.wrap_serializer_function_ser_schema(lambda value, *given: kept.extend(given), info_arg=True)
    serializer = SchemaSerializer(record(a=INT, b=dumping(keep)))
    with pytest.warns(UserWarning):
        serializer.to_python({'a': held, 'b': 1}, context=held, fallback=lambda value, held=held: 1, exclude={held})
    return kept


def raising(exception):
    def hook(value):
        raise exception

    return SchemaValidator(
        cs.no_info_plain_validator_function(hook), {'validation_error_cause': sys.version_info >= (3, 11)}
    )


LAZY = cs.union_schema([cs.tuple_schema([]), cs.generator_schema()])
RESULTS = {
    'handler and info': lambda held: kept_by_validator(dict, held),
    'handler in a union': lambda held: kept_by_validator(lambda schema: cs.union_schema([schema, INT]), held),
    'dump handler and info': kept_by_serializer,
    'iterator': lambda held: SchemaValidator(LAZY).validate_python(iter([held]), context=held),
    'dumping iterator': lambda held: SchemaSerializer(ANY).to_python(iter([held]), context=held),
    'default': lambda held: SchemaValidator(cs.with_default_schema(ANY, default=held)).get_default_value(),
    'errors': lambda held: error_from(SchemaValidator(cs.union_schema([INT, STR])).validate_python, held),
    'error from a hook': lambda held: error_from(raising(ValueError(held)).validate_python, held),
    'custom error': lambda held: error_from(raising(PydanticCustomError('a', 'A', {'b': held})).validate_python, 1),
}


@pytest.mark.parametrize('name', RESULTS)
def test_what_a_result_holds_is_reported_once(name):
    held = Held()
    before = unreported(held)
    held.cycle = RESULTS[name](held)
    assert unreported(held) == before
    reference = weakref.ref(held)
    del held
    gc.collect()
    assert reference() is None


def test_model_classes_are_freed_with_their_instances_and_errors():
    def define():
        class Leaf(BaseModel):
            kind: Literal['leaf'] = 'leaf'
            name: str = Field('a', pattern=re.compile('a'))

        class Tree(BaseModel):
            kids: list['Tree | Leaf'] = []
            lazy: Iterable[int] = ()
            size: Annotated[int, AfterValidator(lambda value: Tree and value)] = 0

            @model_validator(mode='wrap')
            @classmethod
            def keep(cls, value, handler):
                cls.handler = handler
                return handler(value)

            @field_serializer('size')
            def dump_size(self, value):
                return Leaf and value

            @computed_field
            def twice(self) -> int:
                return self.size * 2

        Tree.sample = Tree.model_validate_json('{"kids": [{"kind": "leaf"}], "lazy": [1], "size": 1}')
        Tree.dumped = Tree.sample.model_dump()
        try:
            Tree(kids=[Tree])
        except ValidationError as error:
            Tree.error = error
        return weakref.ref(Tree), weakref.ref(Leaf)

    references = define()
    for clear in sys.modules['typing']._cleanups:
        clear()
    gc.collect()
    assert [reference() for reference in references] == [None, None]
