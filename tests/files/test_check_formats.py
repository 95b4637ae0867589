"""CSV, YAML and TOML in `tamis check`."""

import gzip
import json
import sys
from pathlib import Path

import pytest

import tamis
from tamis.cli import main

from . import support
from .support import Row, sift

ROW = f'{support.__name__}:Row'
FILES = {
    'a.csv': 'Rows\r\nName;ID\r\nZoë;1\r\n"日本\r\nb";2,5\r\nc;3;4\r\n',
    'b.jsonl': '{"id": "x", "name": "a"}\n',
    'c.yml': 'id: 1\nname: 3.10\n---\nname: b\nid: [2]\n',
    'd.toml': 'name = "a"\nid = "x"\n',
}
REPORT = """\
a.csv:5:4: id: Input should be a valid integer, unable to parse string as an integer \
(separators of thousands are not read; for a decimal comma, pass --decimal ,) [int_parsing]
    b";2,5
       ^^^
a.csv:6:5: Invalid CSV: a surplus cell after the last column, which is column 2 \
(a cell that holds the delimiter needs quotes, also a number such as 2,50 for --decimal ,) [csv_invalid]
    c;3;4
        ^
b.jsonl:1:8: id: Input should be a valid integer, unable to parse string as an integer [int_parsing]
    {"id": "x", "name": "a"}
           ^^^
c.yml:5:5: id: Input should be a valid integer [int_type]
    id: [2]
        ^^^
d.toml:2:6: id: Input should be a valid integer, unable to parse string as an integer [int_parsing]
    id = "x"
         ^^^

5 errors: 5 of 7 records invalid in 4 files
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, 'path', sys.path.copy())
    monkeypatch.delenv('FORCE_COLOR', raising=False)
    for name, text in FILES.items():
        Path(name).write_bytes(text.encode())


@pytest.fixture
def check(capsys):
    return lambda *arguments: (main(['check', *arguments]), *capsys.readouterr())


@pytest.mark.filterwarnings('ignore:.*fork.*:DeprecationWarning')
@pytest.mark.parametrize('jobs', ['1', '2'])
def test_each_format_by_its_suffix(check, jobs):
    assert check(ROW, *FILES, '--jobs', jobs, '--output', 'good.jsonl') == (1, REPORT, '')
    assert list(tamis.stream(Row, 'good.jsonl')) == [Row(id=1, name='Zoë'), Row(id=1, name='3.10')]


@pytest.mark.parametrize(
    ('options', 'files'),
    [
        ([], ['b.jsonl']),
        (['--delimiter', ';'], ['b.jsonl']),
        (['--suffix', 'CSV', '--suffix', '.toml'], ['a.csv', 'd.toml']),
        (['--input-format', 'yaml'], ['c.yml']),
    ],
)
def test_a_folder_gains_suffixes_only_by_an_option(check, options, files):
    report = json.loads(check(ROW, '.', '--format=json', *options)[1])
    assert sorted({Path(error['file']).name for error in report['errors']}) == files


def test_the_options_for_csv(check):
    Path('rows.txt.gz').write_bytes(gzip.compress(b'1,0\ta,b\n2\t-\n'))
    options = ['--delimiter', 'tab', '--columns', 'id,name', '--decimal', ',', '--nulls', 'NA', '--nulls', '-']
    status, report, _ = check(ROW, 'rows.txt.gz', *options, '--format=json')
    assert (status, [(each['line'], each['type']) for each in json.loads(report)['errors']]) == (
        1,
        [(2, 'string_type')],
    )
    assert check(ROW, 'a.csv', '--delimiter', ';;') == (
        2,
        '',
        "tamis check: --delimiter takes one ASCII character other than a quote or a line end, not ';;'\n",
    )


def test_another_name_needs_the_format(check):
    Path('rows.txt').write_text('id,name\n1,a\n2,b\n')
    assert 'pass --input-format csv' in check(ROW, 'rows.txt')[1]
    assert check(ROW, 'rows.txt', '--input-format', 'csv')[0] == 0


def test_a_missing_column_is_one_error(check):
    Path('e.csv').write_text('id,nom\n' + '1,a\n' * 50)
    status, report, _ = check(ROW, 'e.csv', '--format=json')
    (error,) = json.loads(report)['errors']
    assert (status, error['line']) == (1, 1)
    assert "lacks the required column 'name'" in error['msg']


def test_rejects_of_csv_keep_their_header_and_text(check):
    assert check(ROW, 'a.csv', 'a.csv', '--rejects', 'bad.csv')[2] == ''
    assert Path('bad.csv').read_bytes().decode() == 'Name;ID\n' + '"日本\r\nb";2,5\nc;3;4\n' * 2
    assert 'differ in their header or format' in check(ROW, 'a.csv', 'b.jsonl', '--rejects', 'bad.csv')[2]


def test_rejects_of_yaml_are_documents(check):
    Path('e.yaml').write_text('id: a\n--- {id: b}\n...\n%YAML 1.2\n---\nid: c\n---\nid: 1\nname: ok\n---\n  id: d')
    check(ROW, 'e.yaml', '--rejects', 'bad.yaml')
    assert sift(dict, 'bad.yaml') == ([{'id': letter} for letter in 'abcd'], [])


def test_a_list_in_yaml_gets_a_note(check):
    Path('e.yaml').write_text('- id: 1\n  name: a\n')
    assert 'each YAML document is one record' in check(ROW, 'e.yaml')[2]
    assert check(f'{support.__name__}:Rows', 'e.yaml')[0] == 0


@pytest.mark.parametrize(
    ('name', 'text'),
    [
        ('e.csv', 'pass,age\nhunter2,x\nhunter2,1,2\n"hunter2,1\n'),
        ('e.csv', 'hunter2,1\n'),
        ('e.yaml', '"age":\n  pass: hunter2\n---\npass: !hunter2\n---\npass: hunter2: x\n'),
        ('e.toml', 'pass = hunter2\n'),
    ],
)
def test_no_secret_is_shown(check, name, text):
    Path(name).write_text(text)
    status, *output = check(f'{support.__name__}:Login', name)
    assert status == 1
    assert 'hunter2' not in ''.join(output)
