"""One example for each quirk, with the answer of the cores that have it and of those that do not."""

import enum
from collections import Counter, OrderedDict, deque
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import pytest

import tamis
from tamis import core_schema as cs
from tamis._cores import CORES

from .support import ANY, INT, STR, after, complaint, dumped, fields, outcome, parsed, raising, validated

ALLOW, FORBID = {'extra_behavior': 'allow'}, {'extra_behavior': 'forbid'}


@dataclass(frozen=True)
class Point:
    x: int


class Example(NamedTuple):
    quirk: str
    run: Callable
    usual: object
    quirky: object


EXAMPLES = []


def example(quirk, *, usual, quirky):
    def register(run):
        EXAMPLES.append(Example(quirk, run, usual, quirky))
        return run

    return register


@example('ComplexIgnoresStrictOfCall', usual=[('is_instance_of',)], quirky=1 + 0j)
def strict_complex(engine):
    return validated(engine, cs.complex_schema(), 1, strict=True)


@example('ComplexTakesFewerTypes', usual=[1, 2], quirky=[('complex_type', 0), ('complex_type', 1)])
def complex_from_other_numbers(engine):
    return validated(engine, cs.list_schema(cs.complex_schema()), [True, Decimal(2)])


def too_deep():
    value = []
    for _ in range(300):
        value = [value]
    return value


@example('DepthIsReportedAsLoop', usual='recursion_depth_exceeded', quirky='recursion_loop')
def deep_input(engine):
    lists = cs.definition_reference_schema('lists')
    return validated(engine, cs.definitions_schema(lists, [cs.list_schema(lists, ref='lists')]), too_deep())[0][0]


@example(
    'DepthIsReportedAsLoop',
    usual='Maximum serialization depth exceeded',
    quirky='Circular reference detected (depth exceeded)',
)
def deep_dump(engine):
    return complaint(lambda: engine.to_jsonable_python(too_deep()))


@example('ExtraKeysMayBeAnyType', usual='TypeError', quirky=({}, {2: 0}, {2}))
def extra_key_turned_into_int(engine):
    return validated(engine, fields({**ALLOW, 'extras_keys_schema': after(len)}), {'ab': 0})


@example('InvalidExtraKeyHidesValue', usual=[('int_parsing', 'a')] * 2, quirky=[('int_parsing', 'a')])
def bad_extra_key_and_value(engine):
    return validated(engine, fields({**ALLOW, 'extras_keys_schema': INT, 'extras_schema': INT}), {'a': 'x'})


@example('JsonExtrasComeFirst', usual=[('extra_forbidden', 'a')], quirky=({'a': 1}, None, {'a'}))
def unused_name_is_forbidden(engine):
    return parsed(engine, fields(FORBID, a=(INT, 'A')), '{"A": 1, "a": 2}')


@example('JsonExtrasComeFirst', usual={'q': [2], 'r': []}, quirky={'r': []})
def unused_alias_is_allowed(engine):
    schema = fields(ALLOW, a=(INT, [['p', 0], ['q', 0], ['r', 0]]))
    return parsed(engine, schema, '{"p": [1], "q": [2], "r": []}')[1]


@example(
    'JsonExtrasComeFirst',
    usual=[('missing', 'a'), ('extra_forbidden', 'z')],
    quirky=[('extra_forbidden', 'z'), ('missing', 'a')],
)
def order_of_json_errors(engine):
    return parsed(engine, fields(FORBID, a=INT), '{"z": 1}')


@example('JsonExtrasComeFirst', usual={'Z': 1}, quirky={'z': 1})
def extra_key_in_json(engine):
    return parsed(engine, fields({**ALLOW, 'extras_keys_schema': after(str.upper)}), '{"z": 1}')[1]


@example('ExtrasSeeNoFields', usual={'z': {'a': 1}}, quirky={'z': None})
def data_of_an_extra(engine):
    data = cs.with_info_after_validator_function(lambda _, info: info.data, ANY)
    return validated(engine, fields({**ALLOW, 'extras_schema': data}, a=INT), {'a': 1, 'z': 0})[1]


@example('UseDefaultNeedsDefault', usual=[('missing', 'a')], quirky='SchemaError')
def use_default_without_one(engine):
    return validated(engine, fields(a=after(raising(engine.PydanticUseDefault))), {'a': 1})


@example(
    'FactoriesRunAfterMissingField',
    usual=[('missing', 'a'), ('default_factory_not_called', 'b')],
    quirky=[('missing', 'a')],
)
def factory_after_missing_field(engine):
    derived = cs.with_default_schema(INT, default_factory=len, default_factory_takes_data=True)
    return validated(engine, fields(a=INT, b=derived), {})


@example('DictLengthIsCheckedLast', usual=[('too_long',)], quirky=[('int_parsing', 'c')])
def long_dict_with_a_bad_value(engine):
    return validated(engine, cs.dict_schema(STR, INT, max_length=1), {'a': 1, 'b': 2, 'c': 'x'})


@example('DictLengthIsCheckedLast', usual='more', quirky='3')
def length_of_a_long_dict(engine):
    validator = engine.SchemaValidator(cs.dict_schema(max_length=1))
    return complaint(lambda: validator.validate_python({1: 1, 2: 2, 3: 3})).split()[-1]


@example('InvalidUtf8ColumnIsLater', usual='column 2', quirky='column 3')
def invalid_utf8(engine):
    return complaint(lambda: engine.SchemaValidator(ANY).validate_json(b'"\xff"'))[-8:]


@example('FewerSchemaTypes', usual=['deque_type', 'KeyError'], quirky=['KeyError', 'string_sub_type'])
def known_error_types(engine):
    return [outcome(lambda: engine.PydanticKnownError(name).type) for name in ('deque_type', 'string_sub_type')]  # noqa: B023


@example('FewerSchemaOptions', usual=True, quirky=False)
def error_type_for_ascii(engine):
    return 'string_not_ascii' in [error['type'] for error in engine.list_all_errors()]


@example('FewerInferredTypes', usual=[OrderedDict, Counter, str], quirky=[dict, dict, Fraction])
def classes_under_any(engine):
    return [type(dumped(engine, ANY, value)) for value in (OrderedDict(a=1), Counter('a'), Fraction(1, 2))]


@example('FewerInferredTypes', usual=b'[1]', quirky=b'"deque([1])"')
def deque_and_fallback(engine):
    return engine.to_json(deque([1]), fallback=repr)


class Letter(enum.Enum):
    A = 'a'

    @classmethod
    def _missing_(cls, value):
        return cls[value.upper()]


@example('EnumTakesMissing', usual=[Letter.A, 'KeyError'] * 2, quirky=[Letter.A, [('enum',)]] * 2)
def missing_that_raises(engine):
    schema = {**cs.enum_schema(Letter, list(Letter)), 'missing': Letter._missing_}
    return [validated(engine, schema, text) for text in 'Ax'] + [parsed(engine, schema, f'"{text}"') for text in 'Ax']


@example('MultipleOfMayBeNegative', usual=['SchemaError'] * 6, quirky=[4, [('multiple_of',)]] * 3)
def negative_multiples(engine):
    schemas = [{'type': kind, 'multiple_of': -2} for kind in ('int', 'float', 'decimal')]
    return [validated(engine, schema, value) for schema in schemas for value in (4, 3)]


@example('UnusedSerializerDropsFilters', usual=[2], quirky=[1, 2])
def exclude_past_an_unused_serializer(engine):
    unused = cs.plain_serializer_function_ser_schema(str, when_used='json')
    return dumped(engine, cs.list_schema(INT, serialization=unused), [1, 2], exclude={0})


@example(
    'Base64ErrorsGiveNumbers',
    usual="0x43 ('C') at offset 2, decoded as 0b00000010.",
    quirky='67, offset 2.',
)
def last_base64_symbol(engine):
    validator = engine.SchemaValidator(cs.bytes_schema(), {'val_json_bytes': 'base64'})
    return complaint(lambda: validator.validate_json('"ABC"')).partition('symbol ')[2]


def uuid_complaint(engine, text):
    return complaint(lambda: engine.SchemaValidator(cs.uuid_schema()).validate_python(text))


@example(
    'UuidErrorsCountFromOne',
    usual=['`x` at 1', 'found 3'],
    quirky=['`x` at 2', 'expected length 32 for simple format, found 3'],
)
def uuid_positions(engine):
    return [uuid_complaint(engine, '1x')[-8:], uuid_complaint(engine, '123').partition('length: ')[2]]


@example('UuidErrorsListCharacters', usual=False, quirky=True)
def uuid_characters(engine):
    return 'prefix of `urn:uuid:` followed by [0-9a-fA-F-], found `x`' in uuid_complaint(engine, 'x')


@example('UuidsAreMarkedSafe', usual=['unknown'] * 2, quirky=['safe'] * 2)
def uuid_safety(engine):
    return [validated(engine, cs.uuid_schema(), digit * 32).is_safe.name for digit in '0f']


@example('DecimalRefusesTuples', usual=[Decimal(5)] * 2, quirky=[[('decimal_type',)]] * 2)
def decimal_from_parts(engine):
    return [validated(engine, cs.decimal_schema(), (0, (5,), 0)), parsed(engine, cs.decimal_schema(), '[0, [5], 0]')]


@example('OmitEndsSmartUnion', usual=['a'], quirky=[])
def omit_in_a_union(engine):
    member = cs.with_default_schema(INT, on_error='omit')
    return validated(engine, cs.list_schema(cs.union_schema([member, STR])), [b'a'])


def model_class():
    class Model:
        __slots__ = ('__dict__', '__pydantic_extra__', '__pydantic_fields_set__', '__pydantic_private__')

        def __init__(self, **values):
            self.a = 'from __init__'

    return Model


@example('StringsSkipCustomInit', usual='from __init__', quirky=1)
def strings_and_own_init(engine):
    schema = cs.model_schema(model_class(), fields(a=INT), custom_init=True)
    return engine.SchemaValidator(schema).validate_strings({'a': '1'}).a


@example('RootIsNeverReused', usual=['own', 'own'], quirky=['edited', 'own'])
def edited_schema_of_a_finished_class(engine):
    cls = model_class()
    own, edited = (cs.model_schema(cls, fields(a=after(lambda _, name=name: name))) for name in ('own', 'edited'))
    cls.__pydantic_validator__, cls.__pydantic_complete__ = engine.SchemaValidator(own), True
    return [validated(engine, schema, {'a': 0}).a for schema in (edited, cs.nullable_schema(edited))]


@example('ComputedFieldsDumpAsAny', usual={'plain': 'x', 'own': 'y'}, quirky={'plain': 1, 'own': 1})
def computed_fields_as_any(engine):
    class Sized:
        __pydantic_extra__ = None
        plain = own = 1

    of_type = cs.plain_serializer_function_ser_schema(lambda value: 'x')
    of_field = cs.plain_serializer_function_ser_schema(lambda model, value: 'y', is_field_serializer=True)
    computed = [
        cs.computed_field('plain', cs.int_schema(serialization=of_type)),
        cs.computed_field('own', cs.int_schema(serialization=of_field)),
    ]
    schema = cs.model_schema(Sized, cs.model_fields_schema({}, computed_fields=computed))
    Sized.__pydantic_serializer__ = engine.SchemaSerializer(schema)
    return dumped(engine, schema, Sized(), serialize_as_any=True)


@example('DefaultsSkipExcludeIf', usual='TypeError', quirky={})
def exclude_if_on_a_default(engine):
    field = cs.typed_dict_field(cs.with_default_schema(ANY, default=None), serialization_exclude_if=lambda v: v < 0)
    return dumped(engine, cs.typed_dict_schema({'a': field}), {'a': None}, exclude_defaults=True)


@example(
    'ExponentsHaveNoPlus',
    usual=[b'[1e+16,-1.5e+300,1e-7,"1e+16"]'] * 2,
    quirky=[b'[1e16,-1.5e300,1e-7,"1e+16"]'] * 2,
)
def large_floats(engine):
    value = (1e16, -1.5e300, 1e-7, '1e+16')
    typed = engine.SchemaSerializer(cs.tuple_schema([cs.float_schema()] * 3 + [STR]))
    return [engine.to_json(value), typed.to_json(value)]


@example('ExcludingSkipsFieldCount', usual='PydanticSerializationError', quirky={})
def incomplete_member_of_a_union(engine):
    member = cs.typed_dict_schema({'a': cs.typed_dict_field(INT)})
    return dumped(engine, cs.union_schema([INT, member]), {}, exclude_none=True)


@example('FactoriesRunAfterMissingField', usual=[('default_factory_not_called', 'b')], quirky={'b': 0})
def factory_after_absent_optional_key(engine):
    derived = cs.with_default_schema(INT, default_factory=len, default_factory_takes_data=True)
    keys = {'a': cs.typed_dict_field(INT, required=False), 'b': cs.typed_dict_field(derived)}
    return validated(engine, cs.typed_dict_schema(keys), {})


@example('InferredKeysAreKept', usual='TypeError', quirky=[Point(1)])
def dataclass_as_a_key(engine):
    return outcome(lambda: list(engine.SchemaSerializer(ANY).to_python({Point(1): 1})))


@example('JsonTextInfersExtras', usual=b'{"a":"1"}', quirky=b'{"a":1}')
def extra_with_a_serializer(engine):
    as_text = cs.int_schema(serialization=cs.to_string_ser_schema())
    return engine.SchemaSerializer(cs.typed_dict_schema({}, extras_schema=as_text, **ALLOW)).to_json({'a': 1})


@example('ShortTuplesDumpSilently', usual='PydanticSerializationError', quirky=(1,))
def short_tuple(engine):
    return dumped(engine, cs.tuple_schema([INT, INT]), (1,))


@example('TaggedDumpTriesAllMembers', usual=['PydanticSerializationError'] * 2, quirky=['a', 'unknown'])
def value_that_fits_another_tag(engine):
    schema = cs.tagged_union_schema({'a': INT, 'b': STR}, str)
    return [dumped(engine, schema, value) for value in ('a', 'unknown')]


each_example = pytest.mark.parametrize('example', EXAMPLES, ids=lambda example: example.run.__name__)


def answer(example, core):
    return example.quirky if example.quirk in core.quirks else example.usual


@each_example
def test_tamis_answers_as_each_core(example, core):
    assert example.run(tamis) == answer(example, core)


@each_example
def test_the_installed_core_answers_so(example, reference, installed_core):
    assert example.run(reference) == answer(example, installed_core)


def test_every_quirk_has_an_example():
    assert {example.quirk for example in EXAMPLES} == {quirk for core in CORES for quirk in core.quirks}
    assert all(example.usual != example.quirky for example in EXAMPLES)


def test_a_validator_keeps_the_answers_that_it_was_built_with(core):
    validator = tamis.SchemaValidator(fields(FORBID, a=INT))
    before = outcome(lambda: validator.validate_json('{"z": 1}'))
    for other in CORES:
        other.select()
        assert outcome(lambda: validator.validate_json('{"z": 1}')) == before
