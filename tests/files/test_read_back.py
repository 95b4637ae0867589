"""What `write_stream` writes, `stream` reads back equal, or a warning names the field."""

import dataclasses
import enum
import io
import math
import warnings
from datetime import date, datetime, timedelta
from decimal import Decimal
from ipaddress import IPv4Address
from pathlib import Path
from typing import Annotated, Any, Literal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import (
    AfterValidator,
    AliasChoices,
    AliasPath,
    BaseModel,
    ConfigDict,
    Field,
    HttpUrl,
    Json,
    PlainSerializer,
    Secret,
    SecretStr,
    TypeAdapter,
    computed_field,
    create_model,
    field_serializer,
    model_serializer,
    model_validator,
    root_validator,
    validator,
)
from typing_extensions import TypedDict

import tamis
from tamis.dates import DateFormat
from tamis.files import ReadBackWarning
from tamis.files._round_trip import RoundTripCheck
from tamis.rules import compare, rules

from .support import Row


def write(target, records, **options):
    """The file's content, and the message of each warning."""
    file = io.BytesIO()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter('always')
        tamis.write_stream(target, records, file, **options)
    assert all(each.category is ReadBackWarning and each.filename == __file__ for each in caught)
    return file.getvalue(), [str(each.message) for each in caught]


def assert_reads_back(target, records):
    data, messages = write(target, records)
    assert (list(tamis.stream(target, data)), messages) == (records, [])
    return data


# A type, and the inputs for it.
LEAVES = [
    (int, st.integers()),
    (float | None, st.none() | st.floats(allow_nan=False)),
    (str, st.text(max_size=3)),
    (date, st.dates()),
    (timedelta, st.timedeltas(timedelta(days=-9), timedelta(days=9))),
    (Decimal, st.decimals(allow_nan=False, allow_infinity=False)),
    (dict[int, frozenset[bool]], st.dictionaries(st.integers(), st.frozensets(st.booleans()), max_size=2)),
    (Json[list[int]], st.sampled_from(['[]', '[1, 2]'])),
]
NAMINGS = [
    lambda name: {},
    lambda name: {'alias': name.upper()},
    lambda name: {'validation_alias': name.upper()},
    lambda name: {'serialization_alias': name.upper()},
    lambda name: {'validation_alias': f'in_{name}', 'serialization_alias': f'out_{name}'},
    lambda name: {'validation_alias': AliasChoices(AliasPath('deep', name), f'flat_{name}')},
]
CONFIGS = st.fixed_dictionaries(
    {
        'extra': st.sampled_from(['ignore', 'allow', 'forbid']),
        'validate_by_name': st.booleans(),
        'serialize_by_alias': st.booleans(),
    }
)


class Computing(BaseModel):
    @computed_field
    def answer(self) -> int:
        return 42


class Validating(BaseModel):
    code: Annotated[str, AfterValidator(str.lower), AfterValidator(lambda code: code), Field(max_length=3)] = 'a'
    tags: set[Annotated[int, AfterValidator(lambda tag: tag)]] = {1}
    _cache: int = 0

    @model_validator(mode='before')
    @classmethod
    def before(cls, data):
        return data

    @model_validator(mode='after')
    def after(self):
        return self


@st.composite
def models(draw, depth=2):
    """A model, and a strategy for its input by field names."""
    fields, inputs = {}, {}
    for name in 'abc'[: draw(st.integers(1, 3))]:
        if depth and draw(st.integers(0, 2)) == 0:
            inner, values = draw(models(depth - 1))
            annotation, inputs[name] = list[inner], st.lists(values, max_size=2)
        else:
            annotation, inputs[name] = draw(st.sampled_from(LEAVES))
        fields[name] = (annotation, Field(None, **draw(st.sampled_from(NAMINGS))(name)))
    base = draw(st.sampled_from([BaseModel, Computing, Validating]))
    model = create_model('Model', __base__=base, __cls_kwargs__=draw(CONFIGS), **fields)
    return model, st.fixed_dictionaries(inputs)


@settings(max_examples=60, deadline=None)
@given(st.data())
def test_any_model_reads_back(data):
    model, inputs = data.draw(models())
    values = data.draw(st.lists(inputs, min_size=1, max_size=2))
    assert_reads_back(model, [model.model_validate(each, by_alias=False, by_name=True) for each in values])


def test_aliases_of_dataclasses_and_typed_dicts():
    class Keys(TypedDict):
        key: Annotated[int, Field(validation_alias='Key')]

    @dataclasses.dataclass
    class Plain:
        keys: Annotated[Keys, Field(alias='Keys')]

    assert assert_reads_back(Plain, [Plain({'key': 1})]) == b'{"Keys":{"Key":1}}\n'


def test_names_that_are_each_others_aliases():
    class Swapped(BaseModel, validate_by_name=True):
        low: int = Field(alias='high')
        high: int = Field(alias='low')

    assert_reads_back(Swapped, [Swapped(low=1, high=2)])


def test_what_reads_back_as_dumped_is_written_as_dumped():
    class Model(Computing, validate_by_name=True):
        one: int = Field(alias='One')
        two: int = Field(serialization_alias='Two')

    record = Model(one=1, two=2)
    assert assert_reads_back(Model, [record]) == record.model_dump_json().encode() + b'\n'


def test_explicit_options_are_obeyed():
    class Model(Computing, extra='forbid'):
        value: int = Field(validation_alias='in', serialization_alias='out')
        key: SecretStr = SecretStr('a')

    records = [Model(**{'in': 1})]
    assert write(Model, records, by_alias=False, exclude={'key'}) == (b'{"value":1}\n', [])
    assert write(Model, records, by_alias=True, round_trip=False, include={'value', 'answer'}) == (
        b'{"out":1,"answer":42}\n',
        [],
    )
    assert write(Model, records, warnings=False) == (b'{"in":1,"key":"**********"}\n', [])
    assert "'key' (a secret" in write(Model, records, exclude_none=True)[1][0]


def test_nan_is_kept():
    data, messages = write(float, [math.nan])
    assert (data, messages, math.isnan(next(tamis.stream(float, data)))) == (b'"NaN"\n', [], True)


@pytest.mark.parametrize('has_validator', [False, True])
@pytest.mark.parametrize(
    ('field', 'value', 'reason'),
    [
        (SecretStr, 'hunter2', 'masked'),
        (list[Secret[int]] | None, [7], 'masked'),
        (Annotated[int, Field(exclude=True)], 1, 'excluded'),
        (Annotated[int, Field(0, validation_alias=AliasPath('a', 0))], 1, 'alias path'),
    ],
)
def test_a_lost_field_is_named_once(field, value, reason, has_validator):
    calls = []
    checked = Annotated[int, AfterValidator(lambda number: calls.append(number) or number)] if has_validator else int
    model = create_model('Outer', number=checked, inner=create_model('Inner', lost=field))
    record = model.model_validate({'number': 1, 'inner': {'lost': value}}, by_name=True)
    calls.clear()
    (message,) = write(model, [record] * 3)[1]
    assert ("'inner.lost'" in message, reason in message, 'hunter2' in message, calls) == (True, True, False, [])


@pytest.mark.parametrize(
    ('field', 'kept', 'lost'),
    [
        (Any, 'a', date(2020, 1, 2)),
        (str | date, 'a', date(2020, 1, 2)),
        (Annotated[float, PlainSerializer(round)], 1.0, 1.5),
        (Annotated[float, Field(strict=True)], 1.0, math.inf),
        (SecretStr | None, None, 'hunter2'),
    ],
)
@pytest.mark.parametrize('base', [BaseModel, Validating])
def test_a_loss_that_depends_on_the_value(field, kept, lost, base):
    model = create_model('Model', __base__=base, value=field)
    assert_reads_back(model, [model(value=kept)])
    assert ["'value'" in each for each in write(model, [model(value=kept), model(value=lost)])[1]] == [True]


class Wide(Row):
    note: str


@dataclasses.dataclass
class Point:
    x: int


@dataclasses.dataclass
class Point3(Point):
    z: int


class Keys(TypedDict):
    a: int


class Colour(enum.Enum):
    RED = 'red'


class Cat(BaseModel):
    kind: Literal['cat'] = Field('cat', alias='Kind')
    lives: int = Field(9, gt=0)


class Dog(BaseModel):
    kind: Literal['dog'] = Field('dog', alias='Kind')


class Open(Row, extra='allow'):
    pass


class Short(BaseModel, str_max_length=2, regex_engine='python-re'):
    text: str = Field(pattern='(?=a)')


class Lion(BaseModel):
    kind: Literal['lion'] = 'lion'
    age: int = 0


class Wolf(BaseModel):
    kind: Literal['wolf'] = 'wolf'


ROW = Row(id=1, name='a')
# A type, a value that reads back, and one that does not.
ASSIGNED = [
    (int, 1, None),
    (Annotated[int, Field(gt=0)], 1, 0),
    (Annotated[str, Field(pattern='^a')], 'a', 'b'),
    (Annotated[int, AfterValidator(lambda number: number)], 1, None),
    (Annotated[int, AfterValidator(lambda number: number), Field(gt=0)] | None, 1, 'x'),
    (Literal['a'], 'a', 'b'),
    (Colour, Colour.RED, None),
    (date, date(2020, 1, 2), datetime(2020, 1, 2, 3)),
    (Decimal, Decimal(1), Decimal('NaN')),
    (HttpUrl, HttpUrl('https://example.org'), None),
    (Path, Path('a'), None),
    (IPv4Address, IPv4Address('10.0.0.1'), None),
    (list[Row], [ROW], [ROW, Wide(id=1, name='a', note='b')]),
    (list[Row], [ROW], [Row.model_construct(id=1)]),
    (Open, Open(id=1, name='', more=[1]), Open(id=1, name='', more=date(2020, 1, 2))),
    (Lion | Wolf | str, Wolf(), Lion.model_construct(age=None)),
    (Short, Short(text='a'), Short.model_construct(text='aaa')),
    (Point, Point(1), Point3(1, 2)),
    (Keys, {'a': 1}, {'a': 1, 'b': 2}),
    (Keys, {'a': 1}, {}),
    (list[int], [1], (1,)),
    (int | str | list[str], 'a', [1]),
    (dict[str, Any], {'a': [1, 1.5, None, {'b': True}]}, {'a': [(1,)]}),
    (dict[str, Any], {'a': 1}, {'a': Decimal(1)}),
    (dict[str, Any], {'a': 1}, {'a': math.inf}),
    (dict, {'a': 1}, {1: 1}),
    (Any, {'id': 1}, ROW),
    (Annotated[Cat | Dog, Field(discriminator='kind')], Dog(), Cat.model_construct(lives=0)),
]


@pytest.mark.parametrize('options', [{}, {'by_alias': True}, {'exclude_none': True}])
@pytest.mark.parametrize(('field', 'kept', 'lost'), ASSIGNED)
def test_a_later_record_is_checked_too(field, kept, lost, options, monkeypatch):
    model = create_model('Model', value=field)
    records = [model.model_construct(value=value) for value in (kept, kept, kept, lost)]
    read_back = []
    describe = RoundTripCheck._describe_loss
    monkeypatch.setattr(RoundTripCheck, '_describe_loss', lambda *given: read_back.append(given[1]) or describe(*given))
    with pytest.warns() as caught:
        tamis.write_stream(model, records, io.BytesIO(), **options)
    assert ["'value" in str(each.message) for each in caught if each.category is ReadBackWarning] == [True]
    if not options:
        assert list(map(id, read_back)) == [id(records[0]), id(records[3])], 'the others take the shortcut'


def test_members_that_look_alike_are_read_back():
    class First(BaseModel):
        value: int | str

    class Second(BaseModel):
        value: int

    class Narrow(BaseModel):
        kind: Literal['lion', 'wolf']

    for members, kept, lost in [
        (Second | First, First(value='a'), First(value=1)),
        (Wolf | Narrow, Narrow(kind='lion'), Narrow(kind='wolf')),
    ]:
        assert [len(write(members, records)[1]) for records in ([kept, kept], [kept, lost])] == [0, 1]


def test_the_check_reads_no_deprecated_field():
    class Model(BaseModel):
        old: int = Field(deprecated=True)

    records = [Model(old=1), Model(old=2), Model.model_construct(old=None)]
    assert (write(Model, records[:2])[1], "'old'" in write(Model, records)[1][0]) == ([], True)


def test_a_rule_and_a_date_format_are_checked_in_a_later_record():
    @rules(compare('first', '<=', 'last'))
    class Range(BaseModel):
        first: int
        last: int

    assert len(write(Range, [Range(first=1, last=2)] * 2 + [Range.model_construct(first=3, last=2)])[1]) == 1
    minutes = Annotated[datetime, DateFormat('%Y-%m-%d %H:%M')]
    assert [len(write(minutes, [datetime(2020, 1, 2), datetime(2020, 1, 2, second=n)])[1]) for n in (0, 1)] == [0, 1]


def test_a_rule_is_not_applied_to_an_unchecked_field():
    @rules(compare('first', '<=', 'last'))
    class Range(BaseModel):
        first: Annotated[int, AfterValidator(lambda number: number)]
        last: int

    assert_reads_back(Range, [Range(first=1, last=2)] * 2)
    assert "'last'" in write(Range, [Range(first=1, last=2), Range.model_construct(first=1, last=None)])[1][0]


def test_options_that_drop_a_value_which_is_not_the_default():
    class Model(BaseModel):
        limit: int | None = 5
        tags: list[str] = []

    changed = Model()
    changed.tags.append('a')
    assert "'limit'" in write(Model, [Model(), Model(), Model(limit=None)], exclude_none=True)[1][0]
    assert "'tags'" in write(Model, [Model(), Model(), changed], exclude_unset=True)[1][0]
    pets = Annotated[Lion | Wolf, Field(discriminator='kind')]
    assert len(write(pets, [Wolf(kind='wolf'), Wolf(kind='wolf'), Wolf()], exclude_unset=True)[1]) == 1


@pytest.mark.filterwarnings('ignore::pydantic.PydanticDeprecatedSince20')
def test_no_code_of_the_users_runs():
    calls = []

    class Model(BaseModel):
        old: int
        built_in: Annotated[Any, AfterValidator(calls.append)]
        made: int = Field(default_factory=lambda: calls.append('factory') or 0)

        @validator('old')
        def field(cls, value):
            return calls.append('field') or value

        @root_validator(skip_on_failure=True)
        def whole(cls, values):
            return calls.append('root') or values

        def model_post_init(self, context):
            calls.append('post_init')

    records = [Model(old=1, built_in=1) for _ in range(3)]
    calls.clear()
    assert (write(Model, records)[1], write(Model, records, exclude_unset=True)[1], calls) == ([], [], [])


def test_a_subclass_with_more_fields_is_a_loss():
    assert "'note'" in write(Row, [Row(id=1, name='a'), Wide(id=1, name='a', note='b')])[1][0]


def test_a_secret_that_is_revealed_reads_back():
    class Login(BaseModel):
        password: Annotated[SecretStr, AfterValidator(lambda secret: secret)]

        @field_serializer('password')
        def reveal(self, secret):
            return secret.get_secret_value()

    assert_reads_back(Login, [Login(password='hunter2')])


@pytest.mark.parametrize('mode', ['before', 'wrap'])
def test_a_validator_that_undoes_a_serializer_is_trusted(mode):
    def parse(value):
        return {'x': value} if isinstance(value, int) else value

    class Point(BaseModel):
        x: int
        undo = model_validator(mode=mode)(parse if mode == 'before' else lambda value, handler: handler(parse(value)))

        @model_serializer
        def as_number(self):
            return self.x

    assert assert_reads_back(Point, [Point(x=1)]) == b'1\n'


def test_untyped_values_are_written_as_dumped():
    class Aliased(Computing):
        one: int = Field(serialization_alias='One')

    assert write(Any, [Aliased(one=1), math.nan], warnings=False)[0] == b'{"one":1,"answer":42}\nnull\n'


def test_a_warning_made_an_error_leaves_the_file_as_it_was(tmp_path):
    path = tmp_path / 'secrets'
    path.write_text('"hunter2"\n')
    with warnings.catch_warnings(), pytest.raises(ReadBackWarning):
        warnings.simplefilter('error')
        tamis.write_stream(SecretStr, tamis.stream(SecretStr, path), path)
    assert path.read_text() == '"hunter2"\n'


def test_records_that_are_arrays():
    assert_reads_back(list[int], [[1, 2]])
    assert_reads_back(tuple[str, int], [('x' * 300_000, 1), ('y', 2)])
    assert_reads_back(TypeAdapter(list[list[int]], config=ConfigDict(title='Grid')), [[[1]], []])
    for target, record in [(list[list[int]], [[1]]), (list[int], []), (Any, [1])]:
        data, (message,) = write(target, [record])
        assert "format='lines'" in message
        assert list(tamis.stream(target, data, format='lines')) == [record]
