import copy
import dataclasses
import gc
import inspect
import json
import pickle
import weakref
from datetime import date, datetime, timezone
from decimal import Decimal
from enum import Enum
from types import SimpleNamespace
from typing import Annotated, Generic, Literal, TypeVar

import pytest
from engines import only_on_tamis
from pydantic import (
    AfterValidator,
    AliasPath,
    BaseModel,
    ConfigDict,
    Field,
    RootModel,
    TypeAdapter,
    create_model,
    model_validator,
)
from pydantic.alias_generators import to_camel
from pydantic.dataclasses import dataclass
from pydantic_core import MISSING
from refusals import errors_of, refusals

from tamis import SchemaError, SchemaValidator, core_schema
from tamis.messages import LANGUAGES, translate
from tamis.models import apply_patch, partial
from tamis.rules import (
    all_or_none,
    allowed_if,
    at_least_one,
    at_most_one,
    compare,
    exactly_one,
    implies,
    required,
    required_if,
    rules,
    when,
)

T = TypeVar('T')


def model_with(*checks, config=None, **fields):
    fields = fields or dict.fromkeys('abc', (object, None))
    return rules(*checks)(create_model('Model', __config__=config, **fields))


@rules(
    exactly_one('data', 'errors'),
    required_if('card', when('kind', '==', 'card')),
    allowed_if('licence', when('age', '>=', 18)),
    compare('start', '<=', 'end'),
)
class Booking(BaseModel):
    model_config = ConfigDict(validate_assignment=True)

    card: str | None = None
    kind: Literal['cash', 'card'] = 'cash'
    data: int | None = None
    errors: list[str] | None = None
    licence: str | None = None
    age: int | None = None
    start: date | None = None
    end: date | None = None


@pytest.fixture(params=['python', 'json', 'reversed json', 'attributes'])
def validate(request):
    return {
        'python': lambda model, **data: model.model_validate(data),
        'json': lambda model, **data: model.model_validate_json(json.dumps(data)),
        'reversed json': lambda model, **data: model.model_validate_json(json.dumps(dict(reversed(data.items())))),
        'attributes': lambda model, **data: model.model_validate(SimpleNamespace(**data), from_attributes=True),
    }[request.param]


@pytest.mark.parametrize(
    ('rule', 'allowed_counts'),
    [(exactly_one, {1}), (at_least_one, {1, 2, 3}), (at_most_one, {0, 1}), (all_or_none, {0, 3})],
)
@pytest.mark.parametrize('count', range(4))
def test_groups(validate, rule, allowed_counts, count):
    model, data = model_with(rule('a', 'b', 'c')), dict.fromkeys('abc'[:count], 1)
    if count in allowed_counts:
        assert validate(model, **data).model_fields_set == set(data)
    else:
        assert [kind for kind, _ in refusals(validate, model, **data)] == [rule.__name__]


@pytest.mark.parametrize('value', ['', 0, False, []])
def test_empty_values_are_given(validate, value):
    assert validate(model_with(exactly_one('a', 'b')), a=value, b=None).a == value


def test_defaults_and_missing_are_not_given(validate):
    model = model_with(exactly_one('a', 'b'), a=(int, 1), b=(int | MISSING, MISSING))
    assert refusals(validate, model) == [('exactly_one', ())]
    assert validate(model, b=2).a == 1
    assert model(a=1, b=MISSING).a == 1


def test_every_error_in_full(validate):
    data = {'kind': 'card', 'licence': 'B', 'age': 17, 'start': '2024-01-02', 'end': '2024-01-01'}
    found = [
        (error['type'], error['loc'], error['msg'], error['ctx']) for error in errors_of(validate, Booking, **data)
    ]
    assert found == [
        ('exactly_one', (), 'Exactly one of data, errors should be given', {'fields': 'data, errors', 'given': ''}),
        (
            'required_if',
            ('card',),
            "Field required when kind == 'card'",
            {'field': 'card', 'other': 'kind', 'condition': "kind == 'card'"},
        ),
        (
            'allowed_if',
            ('licence',),
            'Field is only allowed when age >= 18',
            {'field': 'licence', 'other': 'age', 'condition': 'age >= 18'},
        ),
        ('compare', ('start',), 'start should be <= end', {'field': 'start', 'operator': '<=', 'other': 'end'}),
    ]


def test_a_subclass_requires_inherited_fields(validate):
    @rules(required('card', 'age'))
    class Paid(Booking):
        pass

    assert refusals(validate, Paid, data=1, card=None) == [('required', ('card',)), ('required', ('age',))]
    assert refusals(setattr, validate(Paid, data=1, card='a', age=1), 'age', None) == [('required', ('age',))]
    assert Paid.model_json_schema()['required'] == ['card', 'age']
    assert 'required' not in Booking.model_json_schema()


def test_a_group_without_names_has_all_the_fields_of_each_subclass(validate):
    @rules(exactly_one())
    class Base(BaseModel):
        pass

    class Choice(Base):
        a: int | None = None
        b: int | None = None

    assert errors_of(validate, Choice)[0]['msg'] == 'Exactly one of a, b should be given'
    assert validate(Choice, b=1).b == 1
    assert len(Choice.model_json_schema()['allOf'][0]['oneOf']) == 2 and 'allOf' not in Base.model_json_schema()


def test_implies(validate):
    rule = implies(when('is_adult', '==', True), when('age', '>=', 18))
    model = model_with(rule, is_adult=(bool, False), age=(int | None, None))
    assert validate(model, is_adult=True, age=18).age == 18 and validate(model, age=3).age == 3
    assert refusals(validate, model, is_adult=True) == [('implies', ('age',))]
    (error,) = errors_of(validate, model, is_adult=True, age=17)
    assert (error['msg'], error['input']) == ('Input should ensure that age >= 18 when is_adult == True', 17)


def test_a_null_counts_as_present(validate):
    model = model_with(exactly_one('a', 'b', given='present'), required_if('c', when('a', given='not-null')))
    assert validate(model, a=None).a is None
    assert errors_of(validate, model, a=None, b=1)[0]['ctx']['given'] == 'a, b'
    assert refusals(validate, model, a=1) == [('required_if', ('c',))]


def test_a_model_reads_back_its_dump_if_defaults_do_not_count(validate):
    fields = {
        'a': (bool, False),
        'b': (list, Field(default_factory=list)),
        'c': (date, Field('2024-01-01', validate_default=True)),
    }
    model = model_with(exactly_one(given='non-default'), **fields)
    for data in {'a': True}, {'b': [1]}, {'c': '2024-01-02'}:
        assert validate(model, **model(**data).model_dump(mode='json')) == model(**data)
        assert apply_patch(model(a=True), {'a': False, 'b': [], 'c': '2024-01-01', **data}) == model(**data)
    assert refusals(validate, model, a=False) == refusals(validate, model, a=True, b=[1]) == [('exactly_one', ())]


def test_all_or_none_points_at_what_is_missing():
    (error,) = errors_of(model_with(all_or_none('a', 'b', 'c')), a=1)
    assert (error['loc'], error['ctx']) == (('b',), {'fields': 'a, b, c', 'given': 'a', 'missing': 'b, c'})


@only_on_tamis
def test_an_errors_input_is_the_fields_value_or_else_the_whole_input():
    data = {'licence': 'B'}
    assert [error['input'] for error in errors_of(Booking, **data)] == [data, 'B']
    assert [error['input'] for error in errors_of(Booking.model_validate_json, json.dumps(data))] == [data, 'B']


@only_on_tamis
def test_an_error_shows_the_raw_value_under_the_key_that_was_used():
    fields = {'start': (date, Field(alias='from')), 'end': (date, ...)}
    model = model_with(compare('start', '<', 'end'), config={'validate_by_name': True}, **fields)
    for key in 'from', 'start':
        (error,) = errors_of(model.model_validate_json, json.dumps({key: '2024-01-02', 'end': '2024-01-01'}))
        assert (error['loc'], error['input']) == ((key,), '2024-01-02')


@only_on_tamis
def test_rules_are_reported_with_field_errors_unless_they_read_the_failed_field(validate):
    paid = rules(required('card', 'age'))(type('Paid', (Booking,), {}))
    assert refusals(validate, paid, data=1, card=5) == [('string_type', ('card',)), ('required', ('age',))]
    assert refusals(validate, Booking, kind='card', age='x', licence='B', data=1) == [
        ('int_parsing', ('age',)),
        ('required_if', ('card',)),
    ]
    assert refusals(validate, model_with(at_least_one('a', 'b'), a=(int, ...), b=(int, 0))) == [('missing', ('a',))]


@pytest.mark.parametrize(
    ('condition', 'holds', 'fails'),
    [
        (when('a'), [0, ''], [None]),
        ('a', [0], [None]),
        (when('a', '==', 1), [1, 1.0], [2, None, '1']),
        (when('a', '==', None), [None], [0]),
        (when('a', '!=', 1), [2, None], [1]),
        (when('a', '<', 1), [0], [1, None, 'text']),
        (when('a', '<=', 1), [1], [2]),
        (when('a', '>', 1), [2], [1]),
        (when('a', '>=', 1), [1], [0]),
        (when('a', 'in', {1, 2}), [1, 2], [3, None, []]),
        (when('a', 'not in', (n for n in [1, 2])), [3, None, []], [1, 2]),
    ],
)
def test_conditions(condition, holds, fails):
    required, allowed = model_with(required_if('b', condition)), model_with(allowed_if('b', condition))
    for value in holds:
        assert refusals(required, a=value) == [('required_if', ('b',))]
        assert allowed(a=value, b=1).b == 1
    for value in fails:
        assert required(a=value).b is None
        assert refusals(allowed, a=value, b=1) == [('allowed_if', ('b',))]


@pytest.mark.parametrize('use_enum_values', [False, True])
def test_conditions_see_defaults_and_compare_enums_by_value(use_enum_values):
    class Kind(Enum):
        CARD = 'card'

    for condition in when('a', '==', 'card'), when('a', '==', Kind.CARD), when('a', 'in', [Kind.CARD]):
        config = {'use_enum_values': use_enum_values}
        model = model_with(required_if('b', condition), config=config, a=(Kind, Kind.CARD), b=(int, None))
        assert refusals(model) == refusals(model, a='card') == [('required_if', ('b',))]


def test_compare_skips_none_and_refuses_what_cannot_be_compared():
    model = model_with(compare('a', '<', 'b'))
    assert model(a=1).b is None and model(a=None, b=1).b == 1
    naive, aware = datetime(2024, 1, 1), datetime(2025, 1, 1, tzinfo=timezone.utc)
    assert refusals(model, a=Decimal('NaN'), b=1) == [('compare', ('a',))]
    assert refusals(model, a=naive, b=aware) == [('compare', ('a',))]


def test_other_exceptions_from_a_comparison_propagate():
    class Hostile:
        def __lt__(self, other):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        model_with(compare('a', '<', 'b'))(a=Hostile(), b=1)


def test_rules_see_validated_values():
    blank_is_none = Annotated[str | None, AfterValidator(lambda text: text or None)]
    model = model_with(at_least_one('a', 'b'), a=(blank_is_none, None), b=(int, None))
    assert refusals(model, a='') == [('at_least_one', ())]
    assert refusals(Booking.model_validate_strings, {'data': '1', 'age': '9', 'licence': 'B'}) == [
        ('allowed_if', ('licence',))
    ]


def test_messages_of_ones_own():
    model = model_with(at_most_one('a', 'b', message='Not both: {given}'))
    assert [error['msg'] for error in errors_of(model, a=1, b=1)] == ['Not both: a, b']
    assert translate(errors_of(model, a=1, b=1), 'de')[0]['msg'] == 'Not both: a, b'


@pytest.mark.parametrize('code', LANGUAGES)
def test_every_message_is_translated(code):
    checks = [rule('a', 'b') for rule in (exactly_one, at_most_one)] + [at_least_one('c', 'd'), all_or_none('a', 'c')]
    checks += [required_if('c', 'a'), required_if('c', when('a', '>', 0)), compare('a', '<', 'b')]
    checks += [allowed_if('a', 'c'), allowed_if('a', when('b', '<', 0))]
    checks += [implies(first, second) for first in ('a', when('a', '>', 0)) for second in ('c', when('b', '<', 0))]
    checks += [required('c')]
    errors = errors_of(model_with(*checks, **dict.fromkeys('abcd', (int, None))), a=1, b=1)
    assert len(errors) == len(checks)
    for english, translated in zip(errors, translate(errors, code), strict=True):
        assert translated['msg'] != english['msg'] and 'given' not in translated['msg']


def test_aliases():
    fields = {
        'card_number': (str, None),
        'pay_kind': (str, ''),
        'first': (int, Field(None, validation_alias=AliasPath('n', 0))),
    }
    checks = required_if('card_number', 'pay_kind'), allowed_if('first', 'card_number')
    errors = errors_of(model_with(*checks, config={'alias_generator': to_camel}, **fields), payKind='x', n=[1])
    assert [(error['loc'], error['msg']) for error in errors] == [
        (('cardNumber',), 'Field required when payKind is given'),
        (('n', 0), 'Field is only allowed when cardNumber is given'),
    ]
    by_name = model_with(*checks, config={'alias_generator': to_camel, 'loc_by_alias': False}, **fields)
    assert refusals(by_name, payKind='x') == [('required_if', ('card_number',))]


def test_inheritance():
    @rules(at_least_one('x', 'y'))
    class Mixin(BaseModel):
        x: int | None = None
        y: int | None = None

    @rules(compare('x', '<', 'data'))
    @rules(allowed_if('x', 'age'))
    class Child(Booking, Mixin):
        pass

    class Grandchild(Child):
        @classmethod
        def __get_pydantic_core_schema__(cls, source, handler):
            return handler(source)

    assert refusals(Grandchild) == [('at_least_one', ()), ('exactly_one', ())]
    assert refusals(Grandchild, x=2, data=1) == [('compare', ('x',)), ('allowed_if', ('x',))]
    assert Mixin(x=1).x == Booking(data=1).data


def test_nested_recursive_and_generic_models():
    @rules(exactly_one('value', 'children'))
    class Tree(BaseModel, Generic[T]):
        value: T | None = None
        children: 'list[Tree[T]] | None' = None

    class Forest(BaseModel):
        trees: dict[str, Tree[str]]

    assert refusals(Forest, trees={'a': {'children': [{}]}}) == [('exactly_one', ('trees', 'a', 'children', 0))]
    assert refusals(Tree, children=[{}]) == [('exactly_one', ('children', 0))]
    assert refusals(Tree[int]) == [('exactly_one', ())]


def test_a_rule_makes_a_union_try_its_other_members():
    adapter = TypeAdapter(Booking | dict[str, int])
    assert adapter.validate_python({'age': 1}) == adapter.validate_json('{"age": 1}') == {'age': 1}


def test_models_that_are_built_later():
    @rules(exactly_one('a', 'b'))
    class Early(BaseModel):
        model_config = ConfigDict(defer_build=True)
        a: 'Late | None' = None
        b: int | None = None

    class Late(BaseModel):
        pass

    Early.model_rebuild()
    assert refusals(Early) == [('exactly_one', ())]


def test_rules_run_between_before_and_after_validators():
    @rules(exactly_one('a', 'b'))
    class Model(BaseModel):
        a: int | None = None
        b: int | None = None

        @model_validator(mode='before')
        @classmethod
        def rename(cls, data):
            return {'a': data.get('old'), 'b': data.get('b')}

        @model_validator(mode='after')
        def total(self):
            self.a = self.b if self.a is None else self.a + 0
            return self

    assert Model(old=1).a == 1
    assert refusals(Model) == [('exactly_one', ())]


def test_a_refused_assignment_leaves_the_old_value():
    booking = Booking(data=1, end='2024-01-01')
    before = copy.deepcopy(booking)
    assert refusals(setattr, booking, 'errors', []) == [('exactly_one', ())]
    assert refusals(setattr, booking, 'data', None) == [('exactly_one', ())]
    assert refusals(setattr, booking, 'kind', 'card') == [('required_if', ('card',))]
    assert refusals(setattr, booking, 'start', '2024-01-02') == [('compare', ('start',))]
    assert (booking, booking.model_fields_set) == (before, {'data', 'end'})
    booking.card = '4242'
    booking.kind = 'card'
    assert booking.kind == 'card'


def test_assignment_and_revalidation_know_what_was_given():
    config = {'validate_assignment': True, 'revalidate_instances': 'always'}
    model = model_with(at_most_one('a', 'b'), config=config, a=(int, 1), b=(int, 2))
    instance = model()
    instance.a = 5
    assert model.model_validate(instance).a == 5
    assert refusals(setattr, instance, 'b', 2) == [('at_most_one', ())]
    assert refusals(model.model_validate, model.model_construct(a=1, b=2)) == [('at_most_one', ())]


def test_what_an_instance_was_given_says_nothing_of_the_models_inside_it():
    inner = model_with(at_least_one('a', 'b'))
    config = {'validate_assignment': True, 'revalidate_instances': 'always'}
    outer = model_with(at_most_one('a', 'child'), config=config, a=(int, 1), child=(inner | None, None))
    instance = outer()
    instance.child = {'b': 1}
    assert outer.model_validate(outer.model_construct(child={'b': 1})).child.b == instance.child.b == 1


@only_on_tamis
def test_a_revalidated_dataclass_takes_its_defaults_as_not_given():
    @rules(exactly_one('data', 'errors'))
    @dataclass(config=ConfigDict(validate_assignment=True, revalidate_instances='always'))
    class Reply:
        data: int | None = None
        errors: list[str] = dataclasses.field(default_factory=list)

    reply = Reply(data=1)
    reply.data = 2
    assert TypeAdapter(Reply).validate_python(reply).data == 2
    reply.errors.append('late')
    assert refusals(TypeAdapter(Reply).validate_python, reply) == [('exactly_one', ())]


@pytest.mark.parametrize('slots', [False, True])
def test_dataclasses(slots):
    @rules(at_most_one('a', 'b'), compare('low', '<=', 'high'))
    @dataclass(config=ConfigDict(validate_assignment=True), slots=slots)
    class Range:
        low: int
        high: int = 10
        a: int | None = None
        b: int = 0

    assert list(inspect.signature(Range).parameters) == ['low', 'high', 'a', 'b']
    assert refusals(Range, 11, a=1, b=0) == [('at_most_one', ()), ('compare', ('low',))]
    assert refusals(TypeAdapter(list[Range]).validate_json, '[{"low": 11}]') == [('compare', (0, 'low'))]
    instance = Range(1)
    instance.a = 1
    assert refusals(setattr, instance, 'high', 0) == [('compare', ('low',))]
    assert refusals(setattr, instance, 'b', 5) == [('at_most_one', ())]
    assert dataclasses.astuple(instance) == (1, 10, 1, 0)


@pytest.mark.parametrize('decorator', [dataclass, dataclasses.dataclass, dataclass(slots=True)])
def test_generic_and_inheriting_dataclasses_in_either_decorator_order(decorator):
    @decorator
    @rules(exactly_one('a', 'b'))
    class Base(Generic[T]):
        a: T | None = None
        b: T | None = None

    @decorator
    class Child(Base[int]):
        c: int = 0

    for adapter in TypeAdapter(Base[int]), TypeAdapter(Child):
        assert refusals(adapter.validate_python, {}) == [('exactly_one', ())]
        assert len(adapter.json_schema()['allOf']) == 1


def test_patches_wait_for_the_whole_model():
    booking = Booking(data=1)
    assert refusals(apply_patch, booking, partial(Booking)(errors=[])) == [('exactly_one', ())]
    assert apply_patch(booking, {'errors': [], 'data': None}).errors == []
    model = model_with(at_most_one('a', 'b'), a=(int, 1), b=(int, 2))
    assert apply_patch(model(), {'a': 5}).model_dump() == {'a': 5, 'b': 2}


def test_pickling():
    validator = pickle.loads(pickle.dumps(Booking.__pydantic_validator__))
    assert refusals(validator.validate_python, {}) == [('exactly_one', ())]


def test_a_class_that_its_rules_refer_to_can_be_collected():
    values = [[]]
    model = model_with(required_if('a', when('b', 'in', values)))
    values[0].append(model)
    reference = weakref.ref(model)
    del model, values
    gc.collect()
    assert reference() is None


@pytest.mark.parametrize(
    ('define', 'error', 'text'),
    [
        (lambda: model_with(exactly_one('a', 'x')), ValueError, "Model has no field 'x'; it has a, b, c"),
        (lambda: model_with(required_if('a', when('x'))), ValueError, "no field 'x'"),
        (lambda: model_with(required_if('A', 'a'), a=(int, Field(alias='A'))), ValueError, "so write 'a'"),
        (lambda: when('a', '=', 1), ValueError, "unknown operator '='"),
        (lambda: compare('a', 'in', 'b'), ValueError, "unknown operator 'in'"),
        (lambda: when('a', '=='), TypeError, 'needs a value'),
        (lambda: when('a', 'in', 'abc'), TypeError, 'collection of values'),
        (lambda: exactly_one('a'), ValueError, 'two or more different'),
        (lambda: exactly_one('a', 'a'), ValueError, 'two or more different'),
        (lambda: exactly_one(['a', 'b']), TypeError, 'named by a string'),
        (lambda: required_if('a', True), TypeError, 'a condition is'),
        (lambda: required(), ValueError, 'one or more'),
        (lambda: at_least_one(given='set'), ValueError, "unknown given='set'"),
        (lambda: model_with(implies('a', 'x')), ValueError, "no field 'x'"),
        (lambda: rules(Booking), TypeError, 'takes rules'),
        (lambda: rules()(RootModel[int]), TypeError, 'decorates a pydantic model'),
    ],
)
def test_mistakes_are_found_when_the_class_is_defined(define, error, text):
    with pytest.raises(error, match=text):
        define()


def typed_dict(*checks):
    fields = {name: core_schema.typed_dict_field(core_schema.int_schema(), required=False) for name in 'ab'}
    return core_schema.with_rules(core_schema.typed_dict_schema(fields), *checks)


@only_on_tamis
def test_from_core_schema_alone():
    validator = SchemaValidator(
        typed_dict(core_schema.rule('at_least_one', 'a', 'b'), core_schema.rule('compare', 'a', 'b', operator='<'))
    )
    assert validator.validate_json('{"a": 1}') == {'a': 1}
    assert refusals(validator.validate_python, {}) == [('at_least_one', ())]
    assert refusals(validator.validate_json, '{"a": null}') == [('int_type', ('a',))]
    assert refusals(validator.validate_json, '{"b": 1, "a": 1}') == [('compare', ('a',))]


@pytest.mark.parametrize(
    ('rule', 'text'),
    [
        ({'type': 'one', 'fields': ['a', 'b']}, 'Unknown rule'),
        ({'type': 'exactly_one', 'fields': ['a', 'x']}, "unknown field 'x'"),
        ({'type': 'exactly_one', 'fields': ['a']}, 'two or more fields'),
        ({'type': 'compare', 'fields': ['a'], 'operator': '<'}, 'two fields'),
        ({'type': 'compare', 'fields': ['a', 'b'], 'operator': '=<'}, 'Unknown operator'),
        ({'type': 'required_if', 'fields': ['a']}, 'when'),
    ],
)
def test_bad_rules_in_a_core_schema(rule, text):
    with pytest.raises(SchemaError, match=text):
        SchemaValidator(typed_dict(rule))
