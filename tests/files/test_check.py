"""`tamis check`."""

import gzip
import json
import os
import pty
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from tamis.cli import main
from tamis.cli.checking import parallel

from . import support
from .support import DATA, as_lines, dumps

ROW = f'{support.__name__}:Row'
BAD = '{"id": 1, "name": "a"}\n{"name": "日本", "id": "x"}\n\n{"id": 3,}\n'
REPORT = """\
bad.jsonl:2:22: id: Input should be a valid integer, unable to parse string as an integer [int_parsing]
    {"name": "日本", "id": "x"}
                           ^^^
bad.jsonl:4:10: Invalid JSON: trailing comma (JSON does not allow trailing commas) [json_invalid]
    {"id": 3,}
             ^

2 errors: 2 of 3 records invalid in 1 file
"""
COMMAND = [sys.executable, '-m', 'tamis', 'check', 'shop.models:Row']


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, 'path', sys.path.copy())
    monkeypatch.setenv('TERM', 'xterm')
    for name in ('NO_COLOR', 'FORCE_COLOR'):
        monkeypatch.delenv(name, raising=False)
    write('good.jsonl', as_lines(DATA))
    write('bad.jsonl', BAD)
    Path('shop').mkdir()
    write('shop/models.py', 'import pydantic\nprint("loaded")\nRow = pydantic.create_model("Row", id=int, name=str)')


@pytest.fixture
def check(capsys):
    def run(*arguments):
        return main(['check', *arguments]), *capsys.readouterr()

    return run


def write(name, content):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)


def test_valid_files(check):
    write('array.json', dumps(DATA))
    assert check(ROW, 'good.jsonl', 'array.json') == (0, 'OK: 6 records valid in 2 files\n', '')


def test_invalid_file(check):
    assert check(ROW, 'bad.jsonl') == (1, REPORT, '')


def test_it_switches_the_engine_imports_from_here_and_reads_standard_input():
    done = subprocess.run([*COMMAND, '-'], input=gzip.compress(BAD.encode('utf-16')), capture_output=True)
    assert (done.returncode, done.stdout.decode(), done.stderr) == (
        1,
        REPORT.replace('bad.jsonl', '<stdin>'),
        b'loaded\n',
    )


def test_json_report(check):
    status, output, _ = check(ROW, 'bad.jsonl', '--format', 'json')
    report = json.loads(output)
    assert report['errors'][0] == {
        'file': 'bad.jsonl',
        'line': 2,
        'column': 22,
        'record': 1,
        'loc': ['id'],
        'type': 'int_parsing',
        'msg': 'Input should be a valid integer, unable to parse string as an integer',
        'excerpt': {'before': '{"name": "日本", "id": ', 'value': '"x"', 'after': '}'},
    }
    assert (status, len(report['errors']), report['summary']['valid'], report['summary']['records']) == (1, 2, False, 3)
    assert json.loads(check(ROW, 'good.jsonl', '--format', 'json')[1])['errors'] == []


def test_max_errors(check):
    status, output, _ = check(ROW, 'bad.jsonl', 'bad.jsonl', '--max-errors', '1')
    assert (status, output.count('bad.jsonl:')) == (1, 1)
    assert output.endswith('1 error: 1 of 2 records invalid in 1 file; stopped there by --max-errors\n')


def test_rejects_are_json_lines(check):
    write('array.json', dumps([DATA[0], {'id': 'y'}], indent=2))
    check(ROW, 'bad.jsonl', 'array.json', '--rejects', 'rejects')
    assert Path('rejects').read_text('utf-8') == '{"name": "日本", "id": "x"}\n{"id": 3,}\n{ "id": "y" }\n'
    check(ROW, 'good.jsonl', '--rejects', 'rejects')
    assert Path('rejects').read_bytes() == b''


def test_input_options(check):
    write('reply', dumps({'data': [{'id': '1', 'name': 'é'}]}).encode('cp1252'))
    assert 'name that with --encoding, as in --encoding cp1252' in check(ROW, 'reply', '--at', 'data')[1]
    options = [ROW, 'reply', '--at', 'data', '--encoding', 'cp1252']
    assert check(*options)[0] == 0
    assert '[int_type]' in check(*options, '--strict')[1]
    assert '[record_too_large]' in check(*options, '--max-record-bytes', '9')[1]


def test_a_model_of_the_whole_array_gets_a_hint(check):
    write('numbers', '[1, 2]')
    assert '--input-format document' in check('builtins:list', 'numbers')[2]
    assert check('builtins:list', 'numbers', '--input-format', 'document')[0] == 0


def test_a_document_that_wraps_the_records_gets_a_hint(check):
    write('reply', dumps({'data': DATA}))
    assert 'name it with --at' in check(ROW, 'reply', 'good.jsonl')[2]
    write('rows', as_lines([{}, *DATA]))
    assert check(ROW, 'rows')[2] == ''


def test_an_empty_file_gets_a_note(check):
    write('empty', '')
    assert check(ROW, 'empty') == (0, 'OK: 0 records valid in 1 file\n', 'tamis check: note: empty has no records\n')


def test_options_may_stand_among_the_files(check):
    assert check(ROW, 'good.jsonl', '--jobs', '9' * 30, 'good.jsonl') == (0, 'OK: 6 records valid in 2 files\n', '')
    with pytest.raises(SystemExit, match='2'):
        check(ROW, 'good.jsonl', '--colour')


def test_closed_standard_output(check, monkeypatch):
    monkeypatch.setattr(sys, 'stdout', None)
    assert check(ROW, 'good.jsonl') == (2, '', 'tamis check: standard output is closed\n')


@pytest.mark.parametrize(
    ('arguments', 'message'),
    [
        (['good.jsonl', 'bad.jsonl'], 'package.module:Model'),
        (['nowhere:Row', 'good.jsonl'], "No module named 'nowhere'"),
        (['broken.py:Row', 'good.jsonl'], 'ZeroDivisionError'),
        ([ROW + 'w', 'good.jsonl'], 'Did you mean Row?'),
        (['os:environ', 'good.jsonl'], 'cannot validate against os:environ'),
        ([ROW, 'missing'], 'cannot read missing: No such file'),
        ([ROW, 'shop'], 'cannot read shop: Is a directory'),
        ([ROW, '-', '-'], 'only once'),
        ([ROW, 'good.jsonl', '--encoding', 'klingon'], 'unknown encoding'),
        ([ROW, 'good.jsonl', '--at', 'a', '--input-format', 'lines'], '--at names an array'),
        ([ROW, 'bad.jsonl', '--rejects', './bad.jsonl'], 'would overwrite'),
        ([ROW, 'bad.jsonl', '--rejects', 'no/rejects'], 'cannot write no/rejects'),
    ],
)
def test_wrong_calls(check, arguments, message):
    write('broken.py', '1 / 0')
    status, _, complaint = check(*arguments)
    assert (status, complaint.count('\n')) == (2, 1)
    assert message in complaint
    assert Path('bad.jsonl').read_text('utf-8') == BAD


def test_an_unreadable_file_does_not_stop_the_others(check):
    status, output, _ = check(ROW, 'missing', 'bad.jsonl')
    assert (status, output.count('bad.jsonl:')) == (2, 2)
    assert output.endswith('; 1 file could not be checked\n')


@pytest.mark.parametrize('jobs', ['1', '2'])
def test_a_faulty_validator_is_reported_with_its_record(check, jobs):
    write('rows', as_lines([*DATA, {'id': 1, 'name': 'bug'}, *DATA]))
    status, _, complaint = check(f'{support.__name__}:Fragile', 'rows', '--jobs', jobs)
    assert (status, complaint) == (2, "tamis check: rows:4:1: a validator function raised KeyError: 'bug'\n")


def test_a_worker_that_dies_is_reported(check):
    write('rows', as_lines([{'id': 1, 'name': 'exit'}]))
    status, _, complaint = check(f'{support.__name__}:Fragile', 'rows', '--jobs', '2')
    assert (status, 'worker process died' in complaint) == (2, True)


def test_control_characters_are_escaped(check):
    write('a\x1bb', '{"\\u001b[2J\\n": 1, "id": "\x9b\u202e\x7f", "name": ""}\n\x1b]0;title\x07\n')
    output = check(ROW, 'a\x1bb', '--extra', 'forbid')[1]
    assert output.replace('\n', '').isprintable()
    assert r'a\x1bb:1:17: \x1b[2J\n: Extra inputs' in output
    assert r'"\x9b\u202e\x7f"' in output


def test_excerpts_are_short(check):
    write('rows', dumps({'before': 'é' * 9999, 'id': 'x' * 9999, 'name': 5, 'after': 'é' * 9999}))
    excerpts = [line for line in check(ROW, 'rows')[1].splitlines() if line.startswith(' ')]
    assert len(excerpts) == 4
    assert all(len(line) < 100 and '\ufffd' not in line for line in excerpts)


@pytest.mark.parametrize('format', ['text', 'json'])
@pytest.mark.parametrize('model', ['Secret', 'Holder'])
def test_hide_input_in_errors_hides_the_excerpt(check, model, format):
    write('rows', '{"id": "hunter2", "count": "x", "secret": {"name": "hunter2"}}\n{"id": hunter2}\n')
    status, output, _ = check(f'{support.__name__}:{model}', 'rows', '--format', format)
    assert (status, 'hunter2' in output, 'int_parsing' in output) == (1, False, True)


@pytest.mark.parametrize('options', [[], ['--max-errors', '25'], ['--max-record-bytes', '60', '--format', 'json']])
@pytest.mark.parametrize('part_bytes', [50, 1000])
def test_jobs_give_the_same_report(check, monkeypatch, options, part_bytes):
    monkeypatch.setattr(parallel, '_MIN_RANGE_BYTES', part_bytes)
    monkeypatch.setattr(parallel, '_BATCH_BYTES', 1)
    monkeypatch.setattr('tamis.files._sources.CHUNK_BYTES', 300)
    items = [{'id': 'é' if number % 7 == 3 else number, 'name': 'é' * (number % 30)} for number in range(60)]
    lines = as_lines(items) + BAD
    files = {
        'lines': lines.replace('\n', '\r\n').encode('utf-8-sig'),
        'utf16': lines.encode('utf-16'),
        'cut.gz': gzip.compress(lines.encode())[:-30],
        'array': dumps(items),
        'marked array': dumps(items, indent=1).encode('utf-8-sig'),
        'array.gz': gzip.compress(dumps(items).encode()),
        'cut array': dumps(items, indent=1)[:-30],
        'documents': '\n'.join(dumps(item, indent=1) for item in items),
        'empty': '',
    }
    for name, content in files.items():
        write(name, content)
    one, two = (check(ROW, *files, 'missing', *options, '--jobs', jobs, '--rejects', jobs) for jobs in '12')
    assert one == two
    assert one[1].count('int_parsing') > 15
    assert Path('1').read_bytes() == Path('2').read_bytes()


@pytest.mark.parametrize('jobs', ['1', '2'])
def test_a_closed_pipe_ends_it_quietly(jobs):
    write('rows', BAD * 5000)
    with subprocess.Popen(
        [*COMMAND, 'rows', '--jobs', jobs], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read().replace(b'loaded\n', b''), process.wait()) == (b'', 1)


@pytest.mark.parametrize('no_color', ['', '1'])
def test_on_a_terminal(monkeypatch, no_color):
    monkeypatch.setenv('NO_COLOR', no_color)
    screen, terminal = pty.openpty()
    with open(terminal, 'w', encoding='utf-8') as output, monkeypatch.context() as patch:
        patch.setattr(sys, 'stdout', output)
        patch.setattr(sys, 'stderr', output)
        main(['check', ROW, 'good.jsonl', 'bad.jsonl'])
    shown = b''
    with open(screen, 'rb', buffering=0) as reader, suppress(OSError):
        while chunk := os.read(reader.fileno(), 4096):
            shown += chunk
    assert re.search(rb'\[#+-+\] +\d+%[^\n]*\r\x1b\[K', shown), 'a bar is drawn, and erased'
    assert (b'\x1b[1;31m' in shown) == (not no_color)


def test_the_mark_lines_up_on_a_terminal_without_unicode():
    done = subprocess.run([*COMMAND, 'bad.jsonl'], capture_output=True, env={**os.environ, 'PYTHONIOENCODING': 'ascii'})
    excerpt, mark = done.stdout.splitlines()[1:3]
    assert excerpt[mark.index(b'^') : len(mark)] == b'"x"'
