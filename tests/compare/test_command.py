"""`tamis compare` as a command: processes, signals, sampling, exit status and time."""

import json
import os
import signal
import subprocess
import sys

import pytest
from platforms import on_posix

from tamis._compare.report import Report
from tamis._compare.tally import Finding, Skip, Tally, Totals

from .support import COMPARE, compare

SET_UP = """
import os, sys, time, pydantic_core
validate = pydantic_core.SchemaValidator({'type': 'int'}).validate_python
"""


def test_the_program_is_on_pydantic_core_even_if_it_installs_tamis(tmp_path):
    program = f'import tamis; tamis.install(){SET_UP}print(validate("1"), hasattr(pydantic_core, "__engine__"))'
    run = compare(tmp_path, '-c', program)
    assert (run.status, run.stdout, run.report['compared']) == (0, '1 False\n', 1)
    assert run.stderr.startswith('tamis compare: 1 call compared, 0 not compared, no difference\n  Time in the engine')


@on_posix
def test_children_forks_and_threads_are_counted_however_they_end(tmp_path):
    program = f"""{SET_UP}
import subprocess, threading
validate(1)
for end in (lambda: os._exit(0), lambda: os.kill(os.getpid(), 9)):
    if os.fork() == 0:
        [validate(1) for _ in range(10)]
        end()
    os.wait()
subprocess.run([sys.executable, '-c', {SET_UP + '[validate(1) for _ in range(100)]'!r}])
sys.setswitchinterval(1e-5)
threads = [threading.Thread(target=lambda: [validate(1) for _ in range(250)]) for _ in range(4)]
[thread.start() for thread in threads]
"""
    run = compare(tmp_path, '-c', program)
    assert (run.status, run.report['compared'], run.report['skipped']) == (0, 1121, {})


def test_a_sample(tmp_path):
    run = compare(tmp_path, '-c', f'{SET_UP}[validate(1) for _ in range(10_000)]', options=['--sample', '0.05'])
    assert 300 < run.report['compared'] < 700
    assert '(in a sample of 5%)' in run.stderr


def test_the_status_of_a_failed_command(tmp_path):
    run = compare(tmp_path, '-c', 'raise SystemExit(5)')
    assert (run.status, run.report['compared']) == (5, 0)
    assert 'No Python was seen to import pydantic' in run.stderr


@pytest.mark.parametrize(
    ('options', 'arguments', 'reason'),
    [
        ([], ['-E', '-c', f'{SET_UP}validate(1)'], 'must heed PYTHONPATH'),
        ([], ['-c', SET_UP], 'validated and dumped nothing'),
        (['--sample', '0'], ['-c', f'{SET_UP}validate(1)'], 'No call fell into the sample'),
        ([], ['-c', 'import pydantic_core; pydantic_core.to_json(n for n in [1])'], 'No call could be repeated'),
    ],
)
def test_comparing_nothing_fails(tmp_path, options, arguments, reason):
    run = compare(tmp_path, *arguments, options=options)
    assert (run.status, run.report['verdict'], run.report['time']['reliable']) == (2, 'nothing compared', False)
    assert reason in run.stderr


@on_posix
@pytest.mark.parametrize('number', [signal.SIGINT, signal.SIGTERM])
def test_a_signal_reaches_the_command_and_the_report_follows(tmp_path, number):
    program = f'{SET_UP}validate(1); print("ready", flush=True); time.sleep(60)'
    command = [*COMPARE, '--report', tmp_path / 'report', '--', sys.executable, '-c', program]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, start_new_session=True) as process:
        assert process.stdout.readline() == b'ready\n'
        process.send_signal(number)
        assert b'tamis compare: 1 call compared' in process.communicate(timeout=30)[1]
    assert process.returncode == 128 + number
    report = json.loads((tmp_path / 'report').read_text())
    assert (report['compared'], report['verdict']) == (1, 'same')


@pytest.mark.skipif(sys.platform != 'linux', reason='only Linux says who sent a signal')
@pytest.mark.parametrize('sender', ['keyboard', 'process'])
def test_an_interrupt_at_a_terminal_reaches_the_command_once(sender):
    program = """
import signal, time
interrupts = []
signal.signal(signal.SIGINT, lambda *_: interrupts.append(1))
print('ready')
while not interrupts:
    time.sleep(0.01)
time.sleep(1.5)
print('interrupts:', len(interrupts))
"""
    controller, terminal = os.openpty()
    command = [*COMPARE, '--', sys.executable, '-c', program]
    # The first terminal that a session's leader opens becomes the session's.
    starter = f'import os; os.open({os.ttyname(terminal)!r}, os.O_RDWR); os.execv({command[0]!r}, {command!r})'
    streams = dict.fromkeys(('stdin', 'stdout', 'stderr'), terminal)
    with subprocess.Popen([sys.executable, '-c', starter], start_new_session=True, **streams) as process:
        os.close(terminal)
        with open(controller, 'rb') as output:
            assert output.readline() == b'ready\r\n'
            os.write(controller, b'\x03') if sender == 'keyboard' else process.send_signal(signal.SIGINT)
            assert output.readline().endswith(b'interrupts: 1\r\n')
            assert b'Nothing was compared' in output.readline() + output.readline()
            assert process.wait(30) == 2


@on_posix
def test_the_exception_of_a_signal_handler_reaches_the_program(tmp_path):
    program = f"""{SET_UP}
import signal
from tamis._compare.engines import TAMIS
def time_out(number, frame):
    raise TimeoutError
signal.signal(signal.SIGALRM, time_out)
TAMIS.functions['SchemaValidator.validate_python'] = lambda *args: signal.raise_signal(signal.SIGALRM)
try:
    validate(1)
except TimeoutError:
    print('timed out')
"""
    assert compare(tmp_path, '-c', program).stdout == 'timed out\n'


def test_memory_does_not_grow_with_calls_or_classes(tmp_path):
    program = """
import gc, pydantic
def objects_after(rounds):
    for _ in range(rounds):
        model = pydantic.create_model('Brief', x=(int, 1))
        model(x=2).model_dump_json()
        try:
            model(x='no')
        except ValueError:
            pass
    [gc.collect() for _ in range(3)]
    return len(gc.get_objects())
print(-objects_after(100) + objects_after(100))
"""
    run = compare(tmp_path, '-c', program)
    assert run.report['compared'] >= 600
    assert int(run.stdout) < 50


def test_the_time_of_hooks_is_set_apart(tmp_path):
    program = f"""{SET_UP}
def work(value):
    end = time.process_time() + 1
    while time.process_time() < end:
        pass
pydantic_core.SchemaValidator(pydantic_core.core_schema.no_info_plain_validator_function(work)).validate_python(1)
"""
    times = compare(tmp_path, '-c', program).report['time']
    assert 0 < times['pydantic_core_seconds'] < 0.5 < times['run_seconds']
    assert 0 < times['tamis_seconds'] < 0.5


@pytest.mark.parametrize('validators', ['{}', "{'check': pydantic.model_validator(mode='after')(lambda self: self)}"])
def test_a_finished_class_is_not_entered_again(tmp_path, validators):
    program = f"""
import pydantic
from tamis._compare import schemas
visited = []
instrument = schemas.InstrumentedSchema._instrument
schemas.InstrumentedSchema._instrument = lambda *args: (visited.append(1), instrument(*args))[1]
for width in (1, 100):
    fields = {{f'f{{n}}': (str, pydantic.Field(default_factory=str)) for n in range(width)}}
    part = pydantic.create_model('Part', __validators__={validators}, **fields)
    visited.clear()
    whole = pydantic.create_model('Whole', part=part)
    print(len(visited))
    whole(part={{}}).model_dump()
"""
    run = compare(tmp_path, '-c', program)
    narrow, wide = run.stdout.split()
    assert (wide, run.report['verdict'], run.report['skipped']) == (narrow, 'same', {})


def test_an_edit_of_a_finished_schema_reaches_the_engine(tmp_path):
    program = """
import pydantic
class Part(pydantic.BaseModel):
    name: str = pydantic.Field(default_factory=lambda: 'old')
    check = pydantic.model_validator(mode='after')(lambda self: self)
Part.__pydantic_core_schema__['schema']['schema']['fields']['name']['schema']['default_factory'] = lambda: 'new'
print(pydantic.TypeAdapter(list[Part]).validate_python([{}]))
"""
    run = compare(tmp_path, '-c', program)
    assert (run.stdout, run.report['verdict'], run.report['skipped']) == ("[Part(name='new')]\n", 'same', {})


def test_calls_on_sqlmodel_are_timed(tmp_path):
    program = """
from sqlmodel import Field, SQLModel
class Row(SQLModel, table=True):
    id: int = Field(primary_key=True)
class Line(SQLModel):
    id: int
for _ in range(200):
    Line.model_validate(Row(id=1)).model_dump_json()
"""
    report = compare(tmp_path, '-c', program).report
    assert report['compared'] >= report['time']['timed_calls'] >= 400


MS = 1_000_000


@pytest.mark.parametrize(
    ('sample', 'totals', 'reason'),
    [
        (1, Totals(100, 100, MS, MS), None),
        (1, Totals(1, 1, 50 * MS, MS, longest_time=50 * MS), None),
        (1, Totals(99, 99, MS, MS), 'too few calls'),
        (1, Totals(900, 500, 9 * MS, MS, untimed_time=5 * MS), 'calls that differ or were not compared'),
        (0.01, Totals(100, 100, MS, MS), None),
        (0.01, Totals(99, 99, 50 * MS, MS), 'too few calls'),
        (0.01, Totals(500, 500, 50 * MS, MS, longest_time=20 * MS), 'one call took over a quarter'),
    ],
)
def test_speed_gets_a_verdict_only_if_the_timed_calls_support_one(tmp_path, sample, totals, reason):
    Tally(str(tmp_path)).add(totals, process_time=1)
    report = Report(str(tmp_path), sample, processor_seconds=100)
    assert report.to_json()['time']['reliable'] is (reason is None)
    assert ('tamis would' in report.to_text()) is (reason is None)
    assert (reason or 'x)') in report.to_text()


def test_the_share_and_the_saving(tmp_path):
    Tally(str(tmp_path)).add(Totals(1000, 1000, 410 * MS, 130 * MS, overhead=5000 * MS), process_time=1)
    assert Report(str(tmp_path), sample=0.1, processor_seconds=46).to_text().splitlines()[1:] == [
        '  Time in the engine: 410 ms on pydantic-core, 130 ms on tamis (3.2x).',
        "  That is 10% of this run's processor time, so tamis would save about 7%.",
    ]


def test_endless_kinds_take_bounded_room_and_are_all_counted(tmp_path):
    tally = Tally(str(tmp_path))
    for number in range(8000):
        tally.find(Finding(f'Model{number}', 'validate_json', 'app.py:1', 'value', '', None, None, '', None, None))
        tally.skip(Skip('Model', 'to_json', 'app.py:1', f'reason {number}'))
    report = Report(str(tmp_path), sample=1, processor_seconds=0)
    assert (report.counts.total(), report.skipped.total()) == (8000, 8000)
    assert len(report.counts) < 8000 > len(report.skipped)
    assert len(report.to_text().splitlines()) < 60


@pytest.mark.parametrize(
    ('arguments', 'status', 'message'),
    [
        (['--sample', '2', '--', 'x'], 2, 'needs a number from 0 to 1'),
        (['--report', 'no/such/folder/report.json', '--', 'x'], 2, 'cannot write the report'),
        (['--'], 2, 'name a command'),
        (['--', 'no-such-command'], 127, 'cannot run no-such-command'),
    ],
)
def test_a_wrong_call(arguments, status, message):
    done = subprocess.run([*COMPARE, *arguments], capture_output=True, text=True)
    assert done.returncode == status
    assert message in done.stderr
