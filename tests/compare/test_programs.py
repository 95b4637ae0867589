"""The program under `tamis compare` is not disturbed, and the report finds what differs and nothing else."""

import json
import re
import subprocess
import sys

import pytest

from .support import PROGRAMS, compare

ROOT = PROGRAMS.parents[2]


def line_of(program, text):
    source = (PROGRAMS / program).read_text('utf-8')
    return source[: source.index(text)].count('\n') + 1


def undisturbed(folder, program):
    alone = subprocess.run([sys.executable, program], capture_output=True, encoding='utf-8', cwd=PROGRAMS)
    assert alone.returncode == 0, alone.stderr
    run = compare(folder, program)
    assert run.stdout == alone.stdout
    assert run.stderr.partition('tamis compare: ')[0] == alone.stderr
    assert (run.status, run.report['differences']) == (0, [])
    return run


def test_every_kind_of_hook_is_compared_and_runs_once(tmp_path):
    run = undisturbed(tmp_path, 'hooks.py')
    assert run.report['skipped'] == {}
    assert run.report['compared'] > 35
    assert 'called __del__' in run.stdout
    assert 'UserWarning: Pydantic serializer warnings' in run.stderr


def test_what_cannot_be_repeated_is_counted_with_its_reason(tmp_path):
    run = undisturbed(tmp_path, 'unrepeatable.py')
    assert run.report['skipped'] == {
        'the engine would run or read generator.__iter__': 1,
        'it has a lazy iterator, whose items are validated or dumped later': 1,
        'the engine would run or read Row.x': 1,
        "an exception's text comes from the program's own code": 1,
        'it was interrupted': 1,
        'pydantic-core itself answers otherwise on a copy of the input': 1,
    }
    line = line_of('unrepeatable.py', 'Model.model_validate(')
    reason = 'the engine would run or read Row.x'
    assert f'  Model.validate_python at unrepeatable.py:{line}, 1 time\n    not compared: {reason}\n' in run.stderr
    skip = {'model': 'Model', 'call': 'validate_python', 'location': f'unrepeatable.py:{line}', 'reason': reason}
    assert {**skip, 'count': 1} in run.report['skipped_calls']


def test_classes_and_validators_are_pickled_as_without_the_comparison(tmp_path):
    undisturbed(tmp_path, 'pickling.py')


def test_a_program_that_uses_the_helpers(tmp_path):
    run = undisturbed(tmp_path, 'helpers.py')
    assert 'start should be < end' in run.stdout
    assert '"end":"03/02/2026"' in run.stdout
    # Only these two build validators of their own.
    own_builders = {f'helpers.py:{line_of("helpers.py", name)}' for name in ('tamis.write_stream(', 'tamis.drafts(')}
    assert {skip['location'] for skip in run.report['skipped_calls']} <= own_builders


def test_the_fastapi_example(tmp_path):
    program = """
import sys
sys.path += ['../tests', '../tests/package']
from test_examples import REQUESTS
from fastapi.testclient import TestClient
from fastapi_app import app
client = TestClient(app, headers={'content-type': 'application/json'})
for status, method, path, body in REQUESTS:
    assert client.request(method, path, content=body).status_code == status
"""
    run = compare(tmp_path, '-c', program, cwd=ROOT / 'examples')
    assert (run.status, run.report['differences']) == (0, [])
    assert run.report['compared'] > 100 * sum(run.report['skipped'].values())


@pytest.fixture(scope='module')
def planted(tmp_path_factory):
    return compare(tmp_path_factory.mktemp('planted'), 'planted.py')


PLANTED = {
    'OtherValue': ('value', 'lines.1.price'),
    'OtherType': ('type', 'lines.1.price'),
    'OtherFieldsSet': ('fields-set', 'lines.1'),
    'OtherZone': ('value', 'at'),
    'OtherEntry': ('value', 'notes.*'),
    'Refuses': ('outcome', 'lines.1.price'),
    'Raises': ('outcome', ''),
    'OtherError': ('errors', 'lines.1.price'),
    'OtherText': ('error text', ''),
    'OtherErrorJson': ('error JSON', ''),
    'OtherBytes': ('bytes', 'lines.1.price'),
    'Warns': ('warnings', ''),
    'DoesNotWarn': ('warnings', ''),
    'HookGetsOther': ('value', ''),
    'ExtraHookCall': ('hook calls', ''),
    'NotBuilt': ('schema', ''),
}


@pytest.mark.parametrize('model', PLANTED)
def test_a_planted_difference_is_found(planted, model):
    (difference,) = planted.differences(model)
    assert (difference['kind'], difference['path'], difference['departure']) == (*PLANTED[model], None)


def test_the_report_of_planted_differences(planted):
    assert (planted.status, planted.report['verdict']) == (1, 'differs')
    assert 'Traceback' not in planted.stderr
    assert {difference['model'] for difference in planted.report['differences']} == set(PLANTED)
    line = line_of('planted.py', '# The call.')
    assert f'{len(PLANTED)} kinds of difference' in planted.stderr
    assert f'  OtherValue.validate_python at planted.py:{line}, 2 times, at lines.1.price\n' in planted.stderr
    assert planted.differences('HookGetsOther')[0]['hook'] == 'strip'


def test_values_are_shown_only_on_request(planted, tmp_path):
    assert not re.search('765432|ada@|private', planted.stderr + json.dumps(planted.report))
    shown = compare(tmp_path, 'planted.py', options=['--show-values'])
    assert '    pydantic-core: 7654321\n    tamis:         7654322\n' in shown.stderr
    (entry,) = shown.differences('OtherEntry')
    assert (entry['path'], entry['pydantic_core'], entry['tamis']) == (
        'notes.ada@example.com',
        "'private'",
        "'changed'",
    )
