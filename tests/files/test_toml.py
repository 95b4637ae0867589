"""TOML, in `load` and `stream`."""

import math
from datetime import date, datetime, time, timedelta, timezone
from typing import Any

import pytest
from pydantic import BaseModel

import tamis

from .support import Row, load_error, on_a_small_stack, places, sift


def load(target, text):
    return tamis.load(target, text.encode(), format='toml')


@pytest.mark.parametrize(
    ('text', 'value'),
    [
        *(('+1_000', 1000), ('0xdead_beef', 0xDEADBEEF), ('0o755', 0o755), ('0b101', 5)),
        *(('+1.5e0_3', 1500.0), ('1e3', 1000.0), ('-inf', -math.inf), ('true', True)),
        *(('"\\u00e9\\n"', 'é\n'), ("'''\na\\'''", 'a\\'), ('"2024-01-31"', '2024-01-31')),
        ('2024-01-31', date(2024, 1, 31)),
        ('13:37', time(13, 37)),
        ('2024-01-31t10:00:00.123456789', datetime(2024, 1, 31, 10, 0, 0, 123456)),
        ('2024-01-31 10:00:00-05:00', datetime(2024, 1, 31, 10, tzinfo=timezone(timedelta(hours=-5)))),
        ('[{b = [2024-01-31]}]', [{'b': [date(2024, 1, 31)]}]),
    ],
)
def test_values(text, value):
    assert repr(load(Any, f'a = {text}')) == repr({'a': value})


def test_keys_keep_their_order():
    assert list(load(dict, 'z = 1\na = 2\n[m]\n[b]')) == ['z', 'a', 'm', 'b']


def test_dates_beside_typed_fields():
    class Project(BaseModel, strict=True):
        released: date
        tool: dict[str, Any]

    project = load(Project, 'released = 2024-01-31\n[tool]\nday = 2024-02-01\ntext = "2024-02-01"')
    assert (project.released, project.tool) == (date(2024, 1, 31), {'day': date(2024, 2, 1), 'text': '2024-02-01'})


def test_a_number_is_no_string():
    error = load_error(Row, b'id = 1\nname = 3.10', format='toml')
    assert places(error.rejected) == [(('name',), 2, 8, '3.10')]


def test_a_missing_field_is_located_at_its_table():
    error = load_error(dict[str, list[Row]], b'[[rows]]\nid = 1\nname = "a"\n\n[[rows]]\nid = 2\n', format='toml')
    assert [place[:3] for place in places(error.rejected)] == [(('rows', 1, 'name'), 5, 1)]


@pytest.mark.parametrize(
    ('text', 'message'),
    [
        ('a = 0x', 'integer'),
        ('a = 23:59:60', 'second 60'),
        ('a = 2024-02-30', 'date'),
        ('a = “b”', 'curly'),
        ('a\u00a0= 1', 'no-break'),
        ('a = 1\rb = 2\r', 'carriage return'),
        ('a = ' + '[' * 100_000, 'recurs'),
        ('.'.join('a' * 100_000) + ' = 1', 'recurs'),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_refused(text, message):
    (details,) = load_error(Any, text.encode(), format='toml').errors()
    assert details['type'] == 'toml_invalid'
    assert message in details['msg']


def test_the_deepest_tables_that_the_parser_allows_are_refused_on_any_stack():
    key = '.'.join('a' * 79)
    text = f'[{key}]\n{key} = ' + f'{{{key} = ' * 79 + '1' + '}' * 79
    errors = []
    on_a_small_stack(
        lambda: errors.extend(load_error(Any, each.encode(), format='toml') for each in (text, text + '?'))
    )
    assert [error.errors()[0]['type'] for error in errors] == ['toml_invalid'] * 2
    assert 'deeper than 200' in str(errors[0])


def test_a_file_is_one_record(tmp_path):
    (path := tmp_path / 'row.toml').write_text('id = 1\nname = "a"\n[more]\n')
    assert list(tamis.stream(Row, path)) == [Row(id=1, name='a')]
    path.write_text('name = "a"\nid = "x"\n')
    records, (bad,) = sift(Row, path)
    assert (records, places(bad)) == ([], [((0, 'id'), 2, 6, '"x"')])


@pytest.mark.parametrize(
    ('text', 'records'),
    [
        ('[a]\nb = 1', [{'a': {'b': 1}}]),
        ('["a"]\n"b" = 1', [{'a': {'b': 1}}]),
        ('[[1]]\n[b]', [{'1': [{}], 'b': {}}]),
        ('{"a": 1}\n{"a": 2}\n', [{'a': 1}, {'a': 2}]),
        ('[1, 2]', [1, 2]),
    ],
)
def test_json_under_a_toml_name_is_still_json(tmp_path, text, records):
    (path := tmp_path / 'a.toml').write_text(text)
    assert list(tamis.stream(Any, path)) == records
