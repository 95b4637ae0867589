"""YAML, in `load` and `stream`."""

import enum
import math
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from decimal import Decimal
from pathlib import Path
from re import Pattern
from typing import Annotated, Any, Literal, NamedTuple

import pytest
from pydantic import BaseModel, BeforeValidator, Field, JsonValue, SecretStr, model_validator
from typing_extensions import TypedDict

import tamis

from .support import Row, in_chunks, load_error, on_a_small_stack, places, sift


def load(target, text, **options):
    return tamis.load(target, text.encode(), format='yaml', **options)


def refuse(target, text):
    return load_error(target, text.encode(), format='yaml')


class Python(enum.Enum):
    NEW = '3.10'


@pytest.mark.parametrize(
    'text', ['NO', '3.10', '01234', '22:22', '1e3', 'true', '0x1F', '+1', '.inf', '2024-01-31', 'null', '~']
)
def test_a_plain_scalar_is_its_text_where_a_string_is_wanted(text):
    assert load(dict[str, list[str]], f'{text}:\n- {text}', strict=True) == {text: [text]}


@pytest.mark.parametrize(
    ('text', 'value'),
    [
        *((text, text) for text in ('NO', 'yes', 'on', '22:22', '1_000', '0b1', '2024-01-31', '1.2.3', '0x', '.')),
        *(('01234', 1234), ('+1', 1), ('0x1F', 31), ('0o17', 15), (str(10**30), 10**30)),
        *(('3.10', 3.1), ('1e3', 1000.0), ('.5', 0.5), ('-1.', -1.0), ('-.inf', -math.inf)),
        *(('True', True), ('FALSE', False), ('~', None), ('Null', None), ('"1"', '1'), ('|-\n  1', '1')),
        *(('!!str 1', '1'), ('! 1', '1'), ('!!float 1', 1.0), ('!!int "1"', 1), ('!!null', None), ('!!seq []', [])),
        ('"\\0\\t\\"\\\\\\ud83d\\ude00"', '\0\t"\\😀'),
    ],
)
def test_without_a_type_the_core_schema_decides(text, value):
    loaded = load(Any, f'a: {text}')['a']
    assert (loaded, type(loaded)) == (value, type(value))


@pytest.mark.parametrize(
    ('target', 'text', 'value'),
    [
        (str | None, '3.10', '3.10'),
        (str | None, 'null', None),
        (str | None, '', None),
        (int | str, '01234', 1234),
        (float | str, '3.10', 3.1),
        (int | str, '3.10', '3.10'),
        (bool | str, 'true', True),
        (str | list[str], '3.10', '3.10'),
        (str | list[str], '[3.10]', ['3.10']),
        (Literal['3.10', '3.9'], '3.10', '3.10'),
        (Literal[1, 'true'], '1', 1),
        (Literal[1, 'true'], 'true', 'true'),
        (Python, '3.10', Python.NEW),
        (int | Decimal, '12345678901234567.89', Decimal('12345678901234567.89')),
        (bool, 'yes', True),
        (bytes, '007', b'007'),
        (Path, '007', Path('007')),
        (SecretStr, '007', SecretStr('007')),
        (time, '22:22', time(22, 22)),
        (timedelta, '90', timedelta(seconds=90)),
        (tuple[str, int, str], '[01, 02, 03]', ('01', 2, '03')),
        (tuple[str, ...], '[01, 02]', ('01', '02')),
        (set[str], '[1.0]', {'1.0'}),
        (dict[int, str], '{0x10: 0x10}', {16: '0x10'}),
        (dict[int | str, int], '{200: 1, default: 2}', {200: 1, 'default': 2}),
        (Annotated[str, BeforeValidator(str.strip)], '3.10', '3.10'),
        (JsonValue, '{1: 2}', {'1': 2}),
    ],
)
def test_each_type_gets_what_it_wants(target, text, value):
    loaded = load(dict[str, target], f'a: {text}')['a']
    assert (loaded, type(loaded)) == (value, type(value))


def test_a_pattern_is_text():
    assert load(Pattern, '404').pattern == '404'


def test_a_value_that_is_left_out_is_no_text():
    error = refuse(Row, 'name:\n\n# the id\nid: 1\n')
    assert [each['type'] for each in error.errors()] == ['string_type']
    assert places(error.rejected) == [(('name',), 1, 6, '')]


def test_a_number_is_no_date():
    assert load(datetime, '1700000000').year == 2023
    (details,) = refuse(datetime, '20240131').errors()
    assert details['input'] == '20240131'
    assert 'DateFormat' in details['msg']


@dataclass
class Point:
    label: str


class Pair(NamedTuple):
    label: str
    size: int


class Tagged(TypedDict):
    label: str


class Tree(BaseModel, extra='allow'):
    __pydantic_extra__: dict[str, str]
    version: str = Field('', alias='Version')
    children: list['Tree'] = []
    point: Point | None = None
    pair: Pair | None = None
    tagged: Tagged | None = None


def test_every_kind_of_record_at_any_depth():
    text = (
        'children:\n- children:\n  - {Version: 1.10, point: {label: 01}, pair: [02, 03], tagged: {label: 04}, 05: 06}'
    )
    leaf = load(Tree, text).children[0].children[0]
    assert (leaf.version, leaf.point, leaf.pair, leaf.tagged) == ('1.10', Point('01'), ('02', 3), {'label': '04'})
    assert leaf.model_extra == {'05': '06'}


class Image(BaseModel):
    kind: Literal['image']
    version: str


class Scale(BaseModel):
    kind: Literal['scale']
    version: float


@pytest.mark.parametrize('member', [Image | Scale, Annotated[Image | Scale, Field(discriminator='kind')]])
def test_a_tag_chooses_the_types_of_its_member(member):
    loaded = load(list[member], '- {version: 3.10, kind: image}\n- {version: 3.10, kind: scale}')
    assert [each.version for each in loaded] == ['3.10', 3.1]


def test_keys_keep_their_types_where_any_is_allowed():
    class Api(BaseModel, strict=True, extra='allow'):
        responses: dict[str, Any]
        pair: tuple[int, int] = (0, 0)

    assert load(Any, '{200: a, "201": b, true: c, ~: d, 1.5: [{2: e}]}') == {
        200: 'a',
        '201': 'b',
        True: 'c',
        None: 'd',
        1.5: [{2: 'e'}],
    }
    api = load(Api, 'responses: {200: {404: x}}\npair: [1, 2]\nmore: {1: 2}')
    assert (api.responses, api.pair, api.model_extra) == ({'200': {404: 'x'}}, (1, 2), {'more': {1: 2}})
    error = refuse(Api, 'more: {1: 2}\npair: [1, x]')
    assert error.errors()[0]['input'] == {'more': {'1': 2}, 'pair': [1, 'x']}
    assert places(error.rejected)[1] == (('pair', 1), 2, 11, 'x')
    assert 'equal in Python' in str(refuse(Any, '{1: a, 1.0: b}'))


def test_a_before_validator_sees_what_json_would_give():
    class Raw(BaseModel):
        data: Any

        @model_validator(mode='before')
        @classmethod
        def look(cls, data):
            assert data == {'data': {'1': 2}}
            return data

    assert load(Raw, 'data: {1: 2}').data == {'1': 2}


def test_merge_keys():
    text = (
        'a: &a {x: 1, y: 1}\nb: &b {<<: *a, y: 2, z: 2}\nc:\n  x: 3\n  <<: [*b, {z: 4, w: 4}]\n  "<<x": 5\nd: {"<<": 1}'
    )
    loaded = load(Any, text)
    assert (loaded['c'], loaded['d']) == ({'x': 3, 'y': 2, 'z': 2, 'w': 4, '<<x': 5}, {'<<': 1})


def test_an_alias_is_typed_where_it_is_used_and_located_where_it_is_written():
    class Both(BaseModel):
        row: Row
        size: float

    both = load(Both, 'size: &n 1.10\nrow: {id: 1, name: *n}')
    assert (both.size, both.row.name) == (1.1, '1.10')
    error = refuse(Both, 'base: &base\n  id: many\nrow:\n  <<: *base\n  name: x\nsize: 1')
    assert places(error.rejected) == [(('row', 'id'), 2, 7, 'many')]


def test_a_missing_field_is_located_at_its_mapping():
    error = refuse(list[Row], '- id: 1\n  name: a\n- id: 2  # no name\n\n# the end\n')
    assert places(error.rejected) == [((1, 'name'), 3, 3, 'id: 2')]


@pytest.mark.parametrize(
    ('text', 'message', 'line'),
    [
        ('a: 1\nb: !!python/object/apply:os.system [ls]', "unknown tag '!!python/object/apply:os.system'", 2),
        ('a: 1\nb: !Ref c', "unknown tag '!Ref'", 2),
        ('a: !!int x', 'does not fit its tag', 1),
        ('a: !!map [1]', 'does not fit its tag', 1),
        ('a: 1\na: 2', "repeated key 'a'", 2),
        ('1: a\n01: b', "repeated key '1'", 2),
        ('a: &a {}\nb:\n  <<: *a\n  <<: *a', '<<: [*a, *b]', 4),
        ('<<: 1', 'needs a mapping', 1),
        ('a: &a [*a]', 'its own anchor', 1),
        ('a: 1\nb: *.txt', 'put quotes', 2),
        ('a: {{ name }}', 'put quotes', 1),
        ('a: 1\n---\na: 2', 'tamis.stream', 3),
        ('a: 1\n\0b: 2', 'zero byte', 2),
        ('a:\n\u00a0\u00a0b: 1', 'no-break', 2),
        ('a: 1\nb:\u00a02\nc: 3', 'no-break', None),
        ('```yaml\na: 1\n```', 'code fence', 1),
        ('a:\n\tb: 1', 'tab', 2),
        (f'a: {"1" * 5000}', '4300 digits', 1),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_is_refused(text, message, line):
    error = refuse(Any, text)
    (details,) = error.errors()
    assert details['type'] == 'yaml_invalid'
    assert message in details['msg']
    assert line in (None, error.rejected.locate()[0].line)


def test_aliases_are_limited():
    laughs = 'a0: &a0 [x]\n' + ''.join(f'a{n + 1}: &a{n + 1} [{f"*a{n}, " * 9}]\n' for n in range(30))
    merges = 'a0: &a0 {}\n' + ''.join(f'a{n + 1}: &a{n + 1} {{<<: *a{n}, k{n}: 1}}\n' for n in range(2000))
    long_text = f'a: &a {"x" * 100_000}\nb: [{"*a, " * 1000}]'
    for text in (laughs, merges, long_text):
        assert 'aliases that expand past the limit' in refuse(Any, text).errors()[0]['msg']
    assert len(load(Any, f'a: &a [1, 2, 3]\nb: [{"*a, " * 10_000}]')['b']) == 10_000


def test_nesting_is_limited_as_in_json_on_any_stack():
    by_aliases = 'a0: &a0 []\n' + ''.join(f'a{n + 1}: &a{n + 1} [*a{n}]\n' for n in range(300))
    results = []

    def run():
        results.append(str(load(Any, '[' * 200 + '1' + ']' * 200)).count('['))
        for text in ('[' * 201 + '1' + ']' * 201, '[' * 100_000, '- ' * 100_000, by_aliases):
            results.append('deeper than 200' in refuse(Any, text).errors()[0]['msg'])

    on_a_small_stack(run)
    assert results == [200, True, True, True, True]


STREAM = """\
# Rows
%YAML 1.2
---
id: 1
name: |+
  ---é

---
# An empty document
--- # The second
id: x
name: b
...
id: [3
---
--- {id: 4, name: 04}
---
"""


@pytest.mark.parametrize('line_end', ['\n', '\r\n', '\r'])
@pytest.mark.parametrize('size', [1, 2, 7, 1000])
def test_each_document_is_a_record(size, line_end):
    records, rejected = sift(Row, in_chunks(STREAM.replace('\n', line_end).encode(), size), format='yaml')
    assert records == [Row(id=1, name='---é\n\n'), Row(id=4, name='04')]
    assert [(bad.index, bad.line, bad.error.errors()[0]['type']) for bad in rejected] == [
        (1, 11, 'int_parsing'),
        (2, 14, 'yaml_invalid'),
    ]
    assert places(rejected[0]) == [((1, 'id'), 11, 5, 'x')]


@pytest.mark.parametrize('size', [1, 30, 1000])
@pytest.mark.parametrize('large', ['name: ' + 'x' * 100, '\n'.join(f'k{n}: 1' for n in range(30))])
def test_a_document_that_is_too_large_is_skipped(large, size):
    data = f'{{id: 1, name: a}}\n---\nid: 2\n{large}\n---\nid: x\nname: c\n---\nid: 4\nname: d'.encode()
    records, rejected = sift(Row, in_chunks(data, size), format='yaml', max_record_bytes=40)
    assert [record.id for record in records] == [1, 4]
    assert [(bad.line, bad.error.errors()[0]['type']) for bad in rejected] == [
        (3, 'record_too_large'),
        (6 + large.count('\n'), 'int_parsing'),
    ]


@pytest.mark.parametrize('size', [1, 30, 1000])
def test_a_document_that_is_too_large_on_its_first_line_loses_no_other(size):
    data = f'id: 1\nname: a\n--- {{name: {"x" * 100}}}\n--- {{id: 3, name: c}}'.encode()
    records, (bad,) = sift(Row, in_chunks(data, size), format='yaml', max_record_bytes=40)
    assert ([record.id for record in records], bad.line) == ([1, 3], 3)


@pytest.mark.parametrize(
    ('text', 'format', 'ids'),
    [
        ('id: 1\nname: a\n', 'yaml', [1]),
        ('{id: 1, name: a}', 'yaml', [1]),
        ('{"id": 1, "name": "a"}\n---\n{"id": 2, "name": "b"}', 'yaml', [1, 2]),
        ('{"id": 1, "name": "a"}\n{"id": 2, "name": "b"}', 'lines', [1, 2]),
        ('[{"id": 1, "name": "a"}, {"id": 2, "name": "b"}]', 'array', [1, 2]),
        ('', 'yaml', []),
    ],
)
def test_json_under_a_yaml_name_is_still_json(tmp_path, text, format, ids):
    (path := tmp_path / 'rows.yml').write_text(text)
    stream = tamis.stream(Row, path)
    assert ([row.id for row in stream], stream.format) == (ids, format)
