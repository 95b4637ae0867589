"""`tamis bench`: what it runs, what it counts, and when it refuses to give figures."""

import json
import os
import signal
import subprocess
import sys

import pytest
from platforms import not_under_qemu, not_under_wine, on_posix

from tamis.cli.bench import table_of
from tamis.cli.usage import Usage

from .support import BENCH

MB = 1_000_000


def bench(folder, program, *python_options, runs=1):
    (folder / 'job.py').write_text(program)
    command = [*BENCH, '--runs', str(runs), '--report', 'report', '--', sys.executable, *python_options, 'job.py']
    return subprocess.run(command, capture_output=True, encoding='utf-8', cwd=folder, input='for nobody')


def test_each_engine_is_warmed_up_and_then_they_take_turns(tmp_path):
    program = """
import sys, pydantic_core
print('noise'), print('noise', file=sys.stderr)
with open('log', 'a') as log:
    print(getattr(pydantic_core, '__engine__', 'core') + sys.stdin.read(), file=log)
assert not any(name.startswith('tamis._compare') for name in sys.modules)
"""
    done = bench(tmp_path, program, runs=2)
    assert (done.returncode, done.stderr) == (0, '')
    assert (tmp_path / 'log').read_text().split() == ['core', 'tamis', 'tamis', 'core', 'core', 'tamis']
    assert [line[:14].strip() for line in done.stdout.splitlines()] == [
        '',
        'Processor time',
        'Wall time',
        'Peak memory',
    ]
    report = json.loads((tmp_path / 'report').read_text())
    lengths = {engine: {name: len(runs) for name, runs in figures.items()} for engine, figures in report.items()}
    assert lengths == {engine: dict.fromkeys(Usage._fields, 2) for engine in ('pydantic_core', 'tamis')}


FORK_SERVER = pytest.param('forkserver', marks=not_under_qemu('the call by which a process adopts orphans'))


@not_under_wine('the accounts of a job object')
@pytest.mark.parametrize('method', ['spawn', FORK_SERVER] if sys.platform == 'linux' else ['spawn'])
def test_children_count(tmp_path, method):
    program = f"""
import multiprocessing, time
def work():
    import pydantic_core
    held = b'x' * 120_000_000
    while time.process_time() < 0.4:
        pass
if __name__ == '__main__':
    worker = multiprocessing.get_context({method!r}).Process(target=work)
    worker.start(), worker.join()
"""
    assert bench(tmp_path, program).returncode == 0
    for figures in json.loads((tmp_path / 'report').read_text()).values():
        assert figures['cpu_seconds'][0] >= 0.4
        assert 120 * MB < figures['peak_bytes'][0] < 400 * MB


def test_a_program_may_install_tamis_itself(tmp_path):
    assert bench(tmp_path, 'import tamis; tamis.install(); import pydantic_core').returncode == 0


@pytest.mark.parametrize(
    ('program', 'options', 'message'),
    [
        (
            'import pydantic_core; print("why"); raise SystemExit(3)',
            [],
            'why\ntamis bench: the warm-up on pydantic-core failed with exit status 3',
        ),
        ('', [], 'No Python was seen to import pydantic'),
        ('import pydantic_core', ['-E'], 'No Python was seen to import pydantic'),
        (
            'import os; os.environ["TAMIS_ENGINE"] = "pydantic-core"; import pydantic_core',
            [],
            'on tamis used pydantic-core',
        ),
        ('import os; del os.environ["TAMIS_ENGINE"]; import pydantic_core', [], 'on pydantic-core used tamis'),
    ],
)
def test_a_run_that_fails_or_is_not_on_its_engine_stops_it(tmp_path, program, options, message):
    done = bench(tmp_path, program, *options)
    assert (done.returncode, done.stdout, (tmp_path / 'report').exists()) == (1, '', False)
    assert message in done.stderr


@on_posix
def test_progress_shows_on_a_terminal_and_a_signal_ends_the_command(tmp_path):
    program = f'import os, time; os.write(os.open({str(tmp_path / "pipe")!r}, os.O_WRONLY), b"1"); time.sleep(60)'
    os.mkfifo(tmp_path / 'pipe')
    controller, terminal = os.openpty()
    with subprocess.Popen([*BENCH, '--', sys.executable, '-c', program], stderr=terminal) as process:
        with open(tmp_path / 'pipe', 'rb', buffering=0) as pipe:
            assert pipe.read(1) == b'1'
            assert os.read(controller, 100) == b'tamis bench: the warm-up on pydantic-core...\r'
            process.terminate()
            assert pipe.read() == b''
        assert process.wait(30) == 128 + signal.SIGTERM
    os.close(controller), os.close(terminal)


def test_the_table():
    reference = [Usage(4.05, 4.2, 181 * MB), Usage(4.15, 4.4, 181 * MB), Usage(4.1, 4.3, 181 * MB)]
    tamis = [Usage(3.18, 4.1, 200 * MB), Usage(3.26, 4.3, 200 * MB), Usage(3.22, 4.2, 200 * MB)]
    assert table_of(reference, tamis).splitlines() == [
        '                 pydantic-core           tamis',
        'Processor time   4.10 s ± 0.05   3.22 s ± 0.04   21% less',
        'Wall time        4.30 s ± 0.10   4.20 s ± 0.10   no measurable difference',
        'Peak memory             181 MB          200 MB   10% more',
    ]
    assert table_of(reference[:1], tamis[:1]).count('one run cannot tell') == 3


@pytest.mark.parametrize(
    ('arguments', 'status', 'message'),
    [
        (['--help'], 0, 'runs many times'),
        (['--runs', '0', '--', 'x'], 2, 'needs a whole number'),
        (['--report', 'no/such/folder/report.json', '--', 'x'], 2, 'cannot write the report'),
        (['--', 'no-such-command'], 127, 'cannot run no-such-command'),
    ],
)
def test_a_call_that_runs_nothing(arguments, status, message):
    done = subprocess.run([*BENCH, *arguments], capture_output=True, text=True)
    assert done.returncode == status
    assert message in done.stdout + done.stderr
