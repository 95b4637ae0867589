"""`tamis check`."""

import gzip
import json
import linecache
import lzma
import os
import re
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import pytest
from platforms import on_posix

from tamis._check import parallel
from tamis.cli import main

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


def test_it_switches_the_engine_imports_from_here_and_reads_standard_input(monkeypatch):
    # A pipe on Windows has the system's code page, in which the report would escape the Japanese.
    monkeypatch.setenv('PYTHONIOENCODING', 'utf-8')
    done = subprocess.run([*COMMAND, '-'], input=gzip.compress(BAD.encode('utf-16')), capture_output=True)
    report = REPORT.replace('bad.jsonl', '<stdin>').replace('\n', os.linesep)
    assert (done.returncode, done.stdout.decode(), done.stderr.decode()) == (1, report, f'loaded{os.linesep}')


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


def test_rejects_are_compressed_by_name(check):
    check(ROW, 'bad.jsonl', '--rejects', 'rejects.jsonl.gz')
    assert gzip.decompress(Path('rejects.jsonl.gz').read_bytes()).endswith(b'{"id": 3,}\n')


@pytest.mark.parametrize('jobs', ['1', '2'])
def test_output_holds_the_valid_records_as_the_model_writes_them(check, jobs):
    write('array.json', '[{"name": "b", "id": "2", "other": 0}, {}]')
    status, _, complaint = check(ROW, 'bad.jsonl', 'array.json', '--output', 'clean.jsonl.xz', '-j', jobs)
    written = lzma.decompress(Path('clean.jsonl.xz').read_bytes())
    assert (status, complaint, written) == (1, '', b'{"id":1,"name":"a"}\n{"id":2,"name":"b"}\n')


@pytest.mark.parametrize('jobs', ['1', '2'])
def test_output_says_what_will_not_read_back(check, jobs):
    write('rows', '{"pass": "hunter2", "age": 1}\n' * 3)
    complaint = check(f'{support.__name__}:Login', 'rows', 'rows', '--output', 'clean.csv', '-j', jobs)[2]
    assert (complaint.count("'password' (a secret"), complaint.count('named as a .csv file')) == (1, 1)


@pytest.mark.parametrize('jobs', ['1', '2'])
@pytest.mark.parametrize(
    ('arguments', 'reason'),
    [
        ([ROW, 'bad.jsonl', '--max-errors', '1'], ''),
        ([ROW, 'good.jsonl', 'missing'], 'cannot read'),
        ([f'{support.__name__}:Unwritable', 'good.jsonl'], 'record 1: writing it raised'),
    ],
)
def test_output_is_not_written_from_a_part_of_the_records(check, arguments, reason, jobs):
    write('clean', 'old')
    status, _, complaint = check(*arguments, '--output', 'clean', '-j', jobs)
    assert (status != 0, reason in complaint, 'clean was not written' in complaint) == (True, True, True)
    assert Path('clean').read_text() == 'old'


@pytest.mark.parametrize('jobs', ['1', '2'])
@pytest.mark.parametrize(
    ('text', 'start', 'marked'),
    [
        ('{"plain": [{"kind": "cat", "lives": "x"}]}', 'plain.0.lives: Input should be a valid integer', '"x"'),
        ('{"plain": [{"kind": "cow"}]}', "plain.0.kind: Input should be 'cat' or 'dog'", '"cow"'),
        ('{"plain": [{"kind": "dog"}]}', 'plain.0.tricks: Field required (as Dog; ', '{"kind": "dog"}'),
        ('{"plain": [7]}', 'plain.0: Input should be ', '7'),
        ('{"tagged": {"lives": 1, "kind": "cow"}}', "tagged.kind: Input should be 'cat' or 'dog'", '"cow"'),
        ('{"tagged": {"lives": 1}}', 'tagged.kind: Field required', '{"lives": 1}'),
        ('{"tagged": {"kind": "cat", "lives": []}}', 'tagged.lives: Input should be', '[]'),
        ('{"unlike": [1]}', 'unlike: Input should be ', '[1]'),
    ],
)
def test_a_union_gets_one_error_at_its_path_in_the_data(check, text, start, marked, jobs):
    write('rows', text)
    heading, excerpt, marks, _, verdict = check(f'{support.__name__}:Pets', 'rows', '-j', jobs)[1].splitlines()
    assert heading.startswith(f'rows:1:{text.index(marked) + 1}: {start}')
    assert (excerpt[marks.index('^') : len(marks)], verdict[:8]) == (marked, '1 error:')


def test_all_errors_and_the_json_report_keep_every_member(check):
    write('rows', '{"plain": [{"kind": "cat", "lives": "x"}]}')
    assert check(f'{support.__name__}:Pets', 'rows', '--all-errors')[1].splitlines()[-1].startswith('4 errors')
    errors = json.loads(check(f'{support.__name__}:Pets', 'rows', '--format', 'json')[1])['errors']
    assert [each['loc'][-2:] for each in errors] == [
        ['plain', 'str'],
        ['Cat', 'lives'],
        ['Dog', 'kind'],
        ['Dog', 'tricks'],
    ]


def test_summary_only(check):
    assert check(ROW, 'bad.jsonl', '--summary-only')[:2] == (
        1,
        'Errors by field and type:\n  1  id [int_parsing]\n  1  (record) [json_invalid]\n\n'
        + REPORT.splitlines(True)[-1],
    )
    report = json.loads(check(ROW, 'bad.jsonl', '--summary-only', '--format', 'json')[1])
    assert (report['errors'], report['summary']['errors']) == ([], 2)


@pytest.mark.parametrize('jobs', ['1', '2'])
def test_context_reaches_validators(check, jobs):
    write('rows', '{"limit": 5}')
    arguments = [f'{support.__name__}:Scores', 'rows', '-j', jobs]
    assert (check(*arguments)[0], check(*arguments, '--context', '{"most": 5}')[0]) == (1, 0)
    with pytest.raises(SystemExit, match='2'):
        check(*arguments, '--context', "{'most': 5}")


def test_github_annotations_keep_the_data_as_text(check):
    write('a,b%.json', '{"id": 1, "name": "", "\\n::stop-commands::x ##[error]": "100%0A"}\n' * 5)
    lines = check(ROW, 'a,b%.json', '--extra', 'forbid', '--format', 'github')[1].splitlines()
    assert lines[0] == (
        r'::error file=a%2Cb%25.json,line=1,col=57,title=extra_forbidden::\n::stop-commands::x ##[error]: '
        'Extra inputs are not permitted%0A...commands::x ##[error]": "100%250A"}'
    )
    assert [line for line in lines[5:] if '##[' in line or line.lstrip().startswith('::')] == []


def test_the_pre_commit_hook_runs_the_command():
    hooks = (Path(__file__).parents[2] / '.pre-commit-hooks.yaml').read_text('utf-8')
    entry, pattern = (re.search(f'{key}: (.*)', hooks)[1] for key in ('entry', 'files'))
    files = [name for name in sorted(os.listdir()) if re.search(pattern, name)]
    done = subprocess.run([sys.executable, '-m', *entry.split(), 'shop.models:Row', *files], capture_output=True)
    assert (done.returncode, done.stdout.splitlines()[-1]) == (1, b'2 errors: 2 of 6 records invalid in 2 files')


@pytest.mark.parametrize('jobs', ['1', '2'])
def test_the_items_of_an_iterable_are_checked(check, jobs):
    write('rows', '{"rows": [{"id": "x", "name": ""}, {"id": 1, "name": ""}, 42]}\n{"numbers": [1, 2, 3, 4]}\n')
    errors = json.loads(check(f'{support.__name__}:Chat', 'rows', '--format', 'json', '-j', jobs)[1])['errors']
    assert [(each['type'], each['excerpt']['value']) for each in errors if each['type'] != 'string_type'] == [
        ('int_parsing', '"x"'),
        ('model_type', '42'),
        ('too_long', '[1, 2, 3, 4]'),
    ]
    write('rows', valid := '{"rows":[{"id":1,"name":""}],"numbers":[1]}\n')
    assert check(f'{support.__name__}:Chat', 'rows', '--output', 'clean', '-j', jobs)[::2] == (0, '')
    assert Path('clean').read_text() == valid


def test_the_summary_counts_the_keys_of_a_dict_as_one(check):
    write('rows', as_lines({'scores': {f'key{number}': [{'id': 1}]}, 'typo': 0} for number in range(3)))
    summary = json.loads(check(f'{support.__name__}:Scores', 'rows', '--format', 'json')[1])['summary']
    assert {kind['field']: kind['count'] for kind in summary['error_counts']} == {'scores.*.*.name': 3, 'typo': 3}


def test_no_json_file_of_a_folder_is_passed_over_in_silence(check):
    Path('data').mkdir()
    for name in ('a.jsonl.zip', 'b.json.tar.gz', 'c.jsonl.1', 'json.txt'):
        write(f'data/{name}', b'PK\x03\x04')
    status, output, complaint = check(ROW, 'data')
    assert (status, output.count('compressed with zip')) == (1, 2)
    assert re.findall(r'(\S+) was passed over', complaint) == [os.path.join('data', 'c.jsonl.1')]


def test_a_terminal_without_a_size_gets_no_bar(check, monkeypatch):
    """Windows calls NUL a terminal."""
    with open(os.devnull, 'w') as null:
        monkeypatch.setattr(sys, 'stderr', SimpleNamespace(isatty=lambda: True, fileno=null.fileno))
        assert check(ROW, 'good.jsonl')[0] == 0


def test_input_options(check):
    write('reply', dumps({'data': [{'id': '1', 'name': 'é'}]}).encode('cp1252'))
    assert 'name that with --encoding, as in --encoding cp1252' in check(ROW, 'reply', '--at', 'data')[1]
    options = [ROW, 'reply', '--at', 'data', '--encoding', 'cp1252']
    assert check(*options)[0] == 0
    assert '[int_type]' in check(*options, '--strict')[1]
    assert '[record_too_large]' in check(*options, '--max-record-bytes', '9')[1]


@pytest.mark.parametrize('jobs', ['1', '2'])
@pytest.mark.parametrize('end', ['', '\n'])
@pytest.mark.parametrize('indent', [None, 0, 2, 40])
def test_a_model_of_the_whole_array_in_any_layout(check, indent, end, jobs):
    write('rows', dumps(DATA, indent=indent) + end)
    write('twice', (dumps(DATA, indent=indent) + end) * 2)
    assert check(f'{support.__name__}:Rows', 'rows', 'twice', '-j', jobs)[:2] == (0, 'OK: 3 records valid in 2 files\n')


def test_an_array_that_may_be_the_record_gets_a_hint(check):
    write('numbers', '[1, [2]]')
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
        ([ROW, 'shop'], 'cannot read shop: no file in this folder ends in .json'),
        ([ROW, '**/*.xyz'], 'no file matches'),
        ([ROW, '-', '-'], 'only once'),
        ([ROW, 'good.jsonl', '--encoding', 'klingon'], 'unknown encoding'),
        ([ROW, 'good.jsonl', '--at', 'a', '--input-format', 'lines'], '--at names an array'),
        ([ROW, 'bad.jsonl', '--rejects', './bad.jsonl'], 'would overwrite'),
        ([ROW, 'bad.jsonl', '--output', 'bad.jsonl'], '--output would overwrite'),
        ([ROW, 'bad.jsonl', '--output', 'a', '--rejects', './a'], 'the same file'),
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
    found = re.fullmatch(
        r"tamis check: rows:4:1: record 3: a validator function raised KeyError: 'bug' "
        r'in fail_on_cue \((.*), line (\d+)\)\n',
        complaint,
    )
    assert (status, linecache.getline(found[1], int(found[2])).strip()) == (2, 'raise KeyError(name)')


@pytest.mark.parametrize('jobs', ['1', '2'])
def test_a_validator_that_exits_does_not_pass_the_file(check, jobs):
    write('rows', as_lines([*DATA, {'id': 1, 'name': 'quit'}]))
    status, _, complaint = check(f'{support.__name__}:Fragile', 'rows', '--jobs', jobs)
    assert (status, 'record 3: a validator function raised SystemExit' in complaint) == (2, True)


def test_after_ctrl_c_the_report_holds_what_was_checked(check):
    write('rows', as_lines([{'id': 'x', 'name': ''}, *DATA, {'id': 1, 'name': 'interrupt'}, {}]))
    status, output, _ = check(f'{support.__name__}:Fragile', 'rows', 'bad.jsonl', '--rejects', 'rejects')
    assert (status, output.splitlines()[-1]) == (130, '1 error: 1 of 4 records invalid in 1 file; interrupted there')
    assert Path('rejects').read_text() == '{"id": "x", "name": ""}\n'


@on_posix
def test_ctrl_c_while_waiting_for_input():
    pipes = dict.fromkeys(['stdin', 'stdout', 'stderr'], subprocess.PIPE)
    with subprocess.Popen([*COMMAND, '-', '--format', 'json'], **pipes) as process:
        process.stdin.write(b'{"id": 1, "name": "a"}\n{"id": 1}\n')
        process.stdin.flush()
        output = process.stdout.read(1)
        process.send_signal(signal.SIGINT)
        summary = json.loads(output + process.stdout.read())['summary']
        assert (process.wait(), summary['records'], summary['errors'], summary['interrupted']) == (130, 2, 1, True)


@pytest.mark.parametrize(
    'target', ['proj/types.py', 'proj/decimal.py', 'proj/email/models.py', 'queue', 'proj/v1.2.py']
)
def test_a_model_in_a_file_named_like_a_standard_module(target):
    Path('proj/email').mkdir(parents=True)
    write('proj/email/__init__.py', 'ID = int')
    model = 'import decimal, pydantic\nclass Row(pydantic.BaseModel):\n    id: "decimal.Decimal"\n'
    write(target.removesuffix('.py') + '.py', ('from . import ID\n' if 'email' in target else '') + model)
    # As the `tamis` script runs it, with the current folder not yet on the path.
    command = [sys.executable, '-c', 'import sys; del sys.path[0]; from tamis.cli import main; sys.exit(main())']
    done = subprocess.run([*command, 'check', f'{target}:Row', 'good.jsonl', '-j', '2'], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ('OK: 3 records valid in 1 file\n', '')


@pytest.mark.parametrize('name', ['data', 'data/**/[abz]*', 'd?ta/'])
def test_folders_and_globs(check, name):
    names = ['data/a/z.NDJSON', 'data/a.json.xz', 'data/b.jsonl']
    for path in map(Path, [*reversed(names), 'data/notes.txt', 'data/.git/c.json', 'data/.hidden.json']):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(lzma.compress(b'{"id": 1}') if path.suffix == '.xz' else b'{"id": 1}')
    errors = json.loads(check(ROW, name, '--format', 'json')[1])['errors']
    assert [error['file'] for error in errors] == [os.path.normpath(name) for name in names]


def test_a_name_that_looks_like_a_glob_is_first_a_name(check):
    write('rows[1].jsonl', as_lines(DATA))
    assert check(ROW, 'rows[1].jsonl')[0] == 0


@pytest.mark.parametrize('jobs', ['1', '2'])
@pytest.mark.parametrize(
    ('text', 'format'),
    [
        ('id,name\n' + '1,Ann\n' * 500, 'CSV'),
        ('Orders of May\r\n\r\n"id";"name"\r\n' + '1;"A, B"\r\n' * 5, 'CSV'),
        ('1\t2\n3\t4', 'CSV'),
        ('# orders\n- id: 1\n  name: Ann\n', 'YAML'),
        ('---\nid: 1\n', 'YAML'),
        ('id: 1\nname: Ann\n', 'YAML'),
        ('[[orders]]\nid = 1\n', 'TOML'),
        ('[order]\nid = 1\n', 'TOML'),
        ('id = 1\nname = "Ann"\n', 'TOML'),
        ('<?xml version="1.0"?>\n<orders>\n</orders>', 'XML'),
        ('<orders><order id="1"/></orders>', 'XML'),
        ('```json\n[\n{"id": 1}\n]\n```\n', 'Markdown'),
        ('Here it is:\n\n```\n{"id": 1}\n{"id": 2}\n```\n', 'Markdown'),
    ],
    ids=lambda value: value[:12],
)
def test_another_format_gets_one_message(check, text, format, jobs):
    write('plain', text)
    write('packed', gzip.compress(text.encode('utf-16')))
    status, output, _ = check(ROW, 'plain', 'packed', '--jobs', jobs)
    assert (status, output.count(format), len(output.splitlines())) == (1, 2, 4), output


@pytest.mark.parametrize('stray', ['id,name', 'note: started', '[INFO]', '<b>', 'level = 3'])
def test_a_stray_first_line_is_not_another_format(check, stray):
    write('rows', f'{stray}\n{as_lines(DATA)}')
    assert check(ROW, 'rows')[1].endswith('1 error: 1 of 4 records invalid in 1 file\n')


def test_many_errors_are_counted_by_field_and_type(check):
    write('rows', as_lines([{'logins': [{'pass': 'abc'}] * 2}] * 6 + [5]))
    assert check(f'{support.__name__}:Account', 'rows')[1].splitlines()[-5:] == [
        'Errors by field and type:',
        '  12  logins.*.age [missing]',
        '   1  (record) [model_type]',
        '',
        '13 errors: 7 of 7 records invalid in 1 file',
    ]
    summary = json.loads(check(f'{support.__name__}:Account', 'rows', '--format', 'json')[1])['summary']
    assert summary['error_counts'][0] == {'field': 'logins.*.age', 'type': 'missing', 'count': 12}


@pytest.mark.parametrize('format', ['text', 'json'])
def test_no_excerpt_shows_a_secret(check, format):
    lines = [
        '{"logins": [{"pass": "hunter2", "age": "shown"}]}',
        '{"logins": [{"pass": "hunter2"}]}',
        '{"logins": [{"pass": ["hunter2"], "age": 1}]}',
        '{"logins": "ann:hunter2"}',
        '{"tokens": {"age": 2222, "b": "hunter2"}}',
        '{"passwrod": "hunter2"}',
        '{"age": {"pass": "hunter2"}}',
        '{"age": 1, "tokens": {"a": hunter2}}',
        '{"tokens": {"a": "hunter2',
    ]
    write('rows', '\n'.join(lines))
    output = check(f'{support.__name__}:Account', 'rows', '--format', format)[1]
    assert (re.search('unter|2222', output), output.count('shown')) == (None, 1)


def test_a_worker_that_dies_is_reported(check):
    write('rows', as_lines([{'id': 1, 'name': 'exit'}]))
    status, _, complaint = check(f'{support.__name__}:Fragile', 'rows', '--jobs', '2')
    assert (status, 'worker process died' in complaint) == (2, True)


def test_control_characters_are_escaped(check):
    # Of the control characters, a name on Windows may hold only the later ones.
    name, shown = ('a\x9bb', r'a\x9bb') if os.name == 'nt' else ('a\x1bb', r'a\x1bb')
    write(name, '{"\\u001b[2J\\n": 1, "id": "\x9b\u202e\x7f", "name": ""}\n\x1b]0;title\x07\n')
    output = check(ROW, name, '--extra', 'forbid')[1]
    assert output.replace('\n', '').isprintable()
    assert rf'{shown}:1:17: \x1b[2J\n: Extra inputs' in output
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
        'concatenated': ''.join(map(dumps, items)) + 'x\n{}{}y\0\0' + lines,
        'concatenated.gz': gzip.compress(('{}{}x\n' * 99 + '\0\0'.join(map(dumps, items))).encode()),
        'sequence': ''.join(f'\x1e{dumps(item, indent=1)}\n\x1e{{"id":\n' for item in items),
        'unannounced': ''.join(f'\x1e{dumps(item)}\n{dumps(item)}\n\x1e1\x1e{{}}\n' for item in items),
        'pages': ''.join(dumps(items[start : start + 7]) for start in range(0, 60, 7)),
        'zeros': '\0' * 999,
    }
    for name, content in files.items():
        write(name, content)
    one, two = (check(ROW, *files, 'missing', *options, '--jobs', jobs, '--rejects', jobs) for jobs in '12')
    assert one == two
    assert one[1].count('int_parsing') > 15
    assert Path('1').read_bytes() == Path('2').read_bytes()
    if not options:
        for jobs in '12':
            check(ROW, *files, '--jobs', jobs, '--output', jobs)
        assert Path('1').read_bytes() == Path('2').read_bytes() != b''


def test_jobs_check_every_page(check):
    pages = ''.join(dumps({'other': [{}], 'data': [*DATA, {'id': number}]}) for number in range(9))
    write('plain', pages)
    write('packed', gzip.compress(pages.encode()))
    one, two = (check(ROW, 'plain', 'packed', '--at', 'data', '--jobs', jobs) for jobs in '12')
    assert one == two
    assert one[1].endswith('18 errors: 18 of 72 records invalid in 2 files\n')


def test_jobs_check_the_values_of_objects(check):
    rows = {str(number): row for number, row in enumerate([{'id': 1}, *DATA, {'id': 'x'}])}
    pages = dumps({'rows': rows}) + dumps({'rows': list(rows.values())}) + dumps({'rows': rows}, indent=1)
    write('plain', pages)
    write('packed', gzip.compress(pages.encode()))
    one, two = (check(ROW, 'plain', 'packed', '--at', 'rows.*', '--jobs', jobs) for jobs in '12')
    assert one == two
    assert one[1].endswith('18 errors: 12 of 30 records invalid in 2 files\n')


@pytest.mark.parametrize('jobs', ['1', '2'])
def test_a_closed_pipe_ends_it_quietly(jobs):
    write('rows', BAD * 5000)
    with subprocess.Popen(
        [*COMMAND, 'rows', '--jobs', jobs], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (set(process.stderr.read().splitlines()), process.wait()) == ({b'loaded'}, 1)


@on_posix
@pytest.mark.parametrize('no_color', ['', '1'])
def test_on_a_terminal(monkeypatch, no_color):
    monkeypatch.setenv('NO_COLOR', no_color)
    screen, terminal = os.openpty()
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
