"""`tamis.load`: what holds for every format."""

import gzip
import io
import pickle
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from typing import Annotated, Any, Literal

import pytest
from pydantic import AliasPath, BaseModel, Field, SecretStr, TypeAdapter, ValidationError, field_validator

import tamis
from tamis.dates import DateFormat
from tamis.rules import compare, rules

from .support import load_error, places


class Server(BaseModel):
    host: str = 'localhost'
    port: int = 80


class Config(BaseModel):
    name: str = 'app'
    servers: list[Server] = []


DOCUMENTS = {
    'json': '{\n  "name": "Zoë",\n  "servers": [\n    {"host": "é", "port": %s}\n  ]\n}\n',
    'yaml': '# Zoë\nname: Zoë\nservers:\n  - {host: é, port: %s}\n',
    'toml': 'name = "Zoë"\n\n[[servers]]\nport = %s\nhost = "é"\n',
}
CONFIG = Config(name='Zoë', servers=[Server(host='é', port=8080)])
each_format = pytest.mark.parametrize('format', DOCUMENTS)


@pytest.mark.parametrize(
    ('name', 'format'),
    [
        ('a.json', 'json'),
        ('a.yaml', 'yaml'),
        ('a.b.YML', 'yaml'),
        ('A.Toml', 'toml'),
        ('a.yml.gz', 'yaml'),
        ('rc', 'json'),
    ],
)
def test_the_suffix_names_the_format(tmp_path, name, format):
    data = (DOCUMENTS[format] % 8080).encode()
    path = tmp_path / name
    path.write_bytes(gzip.compress(data) if name.endswith('.gz') else data)
    assert tamis.load(Config, path) == tamis.load(Config, str(path)) == CONFIG
    with path.open('rb') as file:
        assert tamis.load(Config, file) == CONFIG


def test_the_format_overrides_the_suffix(tmp_path):
    (path := tmp_path / 'a.json').write_text('name: x')
    assert tamis.load(Config, path, format='yaml').name == 'x'


def test_an_unknown_suffix_is_named_as_the_cause(tmp_path):
    (path := tmp_path / 'app.conf').write_text('name: x')
    assert 'format=' in load_error(Config, path).errors()[0]['msg']


@pytest.mark.parametrize(('name', 'format'), [('a.csv', None), ('a.yaml', 'csv'), ('a.yaml', 'ini')])
def test_other_formats_are_refused(name, format):
    with pytest.raises(ValueError, match='format') as raised:
        tamis.load(Config, name, format=format)
    assert not isinstance(raised.value, ValidationError)


@each_format
@pytest.mark.parametrize('encoding', ['utf-8', 'utf-8-sig', 'utf-16', 'utf-32'])
@pytest.mark.parametrize('line_end', ['\n', '\r\n'])
def test_encodings_and_line_ends_change_nothing(format, encoding, line_end):
    text = DOCUMENTS[format].replace('\n', line_end)
    assert tamis.load(Config, (text % 8080).encode(encoding), format=format) == CONFIG
    error = load_error(Config, (text % '"x"').encode(encoding), format=format)
    column = {'json': 27, 'yaml': 21, 'toml': 8}[format]
    assert places(error.rejected) == [(('servers', 0, 'port'), 4, column, '"x"')]


@each_format
def test_a_legacy_code_page(format):
    data = (DOCUMENTS[format] % 8080).encode('cp1252')
    assert tamis.load(Config, data, format=format, encoding='cp1252') == CONFIG
    assert 'encoding=' in load_error(Config, data, format=format).errors()[0]['msg']


@each_format
def test_a_text_file_and_chunks(format):
    text = DOCUMENTS[format] % 8080
    assert tamis.load(Config, io.StringIO(text), format=format) == CONFIG
    assert tamis.load(Config, [bytes([byte]) for byte in text.encode()], format=format) == CONFIG


@pytest.mark.parametrize(
    ('format', 'text'),
    [('json', ' \n'), ('yaml', ''), ('yaml', '# none\n'), ('yaml', '---\n# none\n'), ('toml', ''), ('toml', '# none')],
)
def test_an_empty_file_gives_the_defaults(format, text):
    class Named(BaseModel):
        name: str

    assert tamis.load(Config, text.encode(), format=format) == Config()
    assert [place[:3] for place in places(load_error(Named, text.encode(), format=format).rejected)] == [
        (('name',), 1, 1)
    ]


@pytest.mark.parametrize(
    ('format', 'text', 'line', 'column'),
    [
        ('json', '{"name": "a",\n "servers": [}', 2, 14),
        ('yaml', 'name: a\nservers: a: b\n', 2, 11),
        ('toml', 'name = "a"\nport = = 1\n', 2, 8),
        ('json', '{"a": {"b": 1,\n  "\\u0062": 2}}', 2, 3),
        ('yaml', 'a:\n  b: 1\n  "b": 2\n', 3, 3),
        ('toml', '[a]\nb = 1\nb = 2\n', 3, 1),
    ],
)
def test_bad_syntax_and_repeated_keys(format, text, line, column):
    error = load_error(Config, text.encode(), format=format)
    (details,) = error.errors()
    assert (details['type'], details['loc']) == (f'{format}_invalid', ())
    assert f'at line {line} column {column}' in details['msg']
    assert [place[1:3] for place in places(error.rejected)] == [(line, column)]


class Cat(BaseModel):
    kind: Literal['cat']
    lives: int = Field(alias='Lives')


class Dog(BaseModel):
    kind: Literal['dog']
    tricks: list[int] | int
    first: int = Field(0, validation_alias=AliasPath('names', 0))


@pytest.mark.parametrize(
    ('format', 'text'),
    [
        ('json', '{"a": {"kind": "cat",\n"Lives": "x"},\n"b": {"kind": "dog",\n"tricks": [1, "y"],\n"names": ["z"]}}'),
        ('yaml', 'a: {kind: cat,\n  Lives: "x"}\nb: {kind: dog,\n  tricks: [1, "y"],\n  names: ["z"]}'),
        ('toml', 'a.kind = "cat"\na.Lives = "x"\nb.kind = "dog"\nb.tricks = [1, "y"]\nb.names = ["z"]'),
    ],
)
def test_errors_are_located_through_unions_and_aliases(format, text):
    target = dict[str, Annotated[Cat | Dog, Field(discriminator='kind')]]
    rejected = load_error(target, text.encode(), format=format).rejected
    for each in (rejected, pickle.loads(pickle.dumps(rejected))):
        assert [(loc, line, value) for loc, line, _, value in places(each)] == [
            (('a', 'cat', 'Lives'), 2, '"x"'),
            (('b', 'dog', 'tricks', 'list[int]', 1), 4, '"y"'),
            (('b', 'dog', 'tricks', 'int'), 4, '[1, "y"]'),
            (('b', 'dog', 'names', 0), 5, '"z"'),
        ]


def test_a_traceback_names_the_lines(tmp_path):
    (path := tmp_path / 'a.yaml').write_text('name: a\nservers:\n  - port: x\n')
    error = load_error(Config, path)
    assert error.rejected.path == str(path)
    assert error.__notes__ == [f'servers.0.port is at {path}:3:11']


@pytest.mark.parametrize(
    ('format', 'text'),
    [
        ('yaml', 'day: 2024-01-31\nat: 2024-01-31 10:00:00+01:00\npair: [1, 2]\nprice: 12345678901234567.890'),
        ('toml', 'day = 2024-01-31\nat = 2024-01-31 10:00+01:00\npair = [1, 2]\nprice = 12_345_678_901_234_567.890'),
    ],
)
def test_strict_mode_is_that_of_json(format, text):
    class Sale(BaseModel, strict=True):
        day: date
        at: datetime
        pair: tuple[int, int]
        price: Decimal

    sale = tamis.load(Sale, text.encode(), format=format)
    assert (sale.day, sale.pair, str(sale.price)) == (date(2024, 1, 31), (1, 2), '12345678901234567.890')
    assert sale.at == datetime(2024, 1, 31, 10, tzinfo=timezone(timedelta(hours=1)))


def test_the_options_of_validation():
    class Scaled(BaseModel):
        size: int
        code: str = Field('', alias='Code')

        @field_validator('size')
        @classmethod
        def scale(cls, size, info):
            return size * info.context

    scaled = tamis.load(Scaled, b'size: 2\ncode: 007', format='yaml', context=10, by_name=True)
    assert (scaled.size, scaled.code) == (20, '007')
    error = load_error(Scaled, b'size: "2"\nother: 1', format='yaml', strict=True, extra='forbid')
    assert {each['type'] for each in error.errors()} == {'int_type', 'extra_forbidden'}
    assert tamis.load(TypeAdapter(list[str]), b'[1.10]', format='yaml') == ['1.10']


def test_rules_and_date_formats():
    @rules(compare('start', '<', 'end'))
    class Stay(BaseModel):
        start: Annotated[date, DateFormat('%Y%m%d')]
        end: Annotated[date, DateFormat('%d.%m.%Y')]

    assert tamis.load(Stay, b'start: 20240131\nend: 01.02.2024', format='yaml').end == date(2024, 2, 1)
    assert load_error(Stay, b'start: 20240331\nend: 01.02.2024', format='yaml').errors()[0]['type'] == 'compare'


def test_rules_and_date_formats_beside_a_value_that_json_lacks():
    @rules(compare('start', '<', 'end'))
    class Stay(BaseModel):
        start: Annotated[date, DateFormat('%d.%m.%Y')]
        end: date
        more: Any

    text = 'start = "31.01.2024"\nend = 2024-%s-01\nmore = 10:00:00'
    assert tamis.load(Stay, (text % '02').encode(), format='toml').more.hour == 10
    assert load_error(Stay, (text % '01').encode(), format='toml').errors()[0]['type'] == 'compare'


def test_a_bug_in_a_validator_propagates():
    class Broken(BaseModel):
        size: int

        @field_validator('size')
        @classmethod
        def fail(cls, size):
            raise KeyError(size)

    with pytest.raises(KeyError):
        tamis.load(Broken, b'size = 1', format='toml')


@pytest.mark.parametrize(
    'text', ['password: !hunter2', 'password: *hunter2', 'hunter2: 1\nhunter2: 2', 'password: "hunter2']
)
def test_a_syntax_error_shows_no_secret(text):
    class Login(BaseModel):
        password: SecretStr

    assert 'hunter2' not in str(load_error(Login, text.encode(), format='yaml'))


@each_format
def test_a_file_that_is_too_large_or_cut_short(format):
    data = (DOCUMENTS[format] % 8080).encode()
    assert tamis.load(Config, data, format=format, max_record_bytes=len(data)) == CONFIG
    error = load_error(Config, data, format=format, max_record_bytes=len(data) - 1)
    assert error.errors()[0]['type'] == 'record_too_large'
    assert load_error(Any, gzip.compress(data)[:-4], format=format).errors()[0]['type'] == 'file_damaged'
