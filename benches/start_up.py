"""What a short program pays: importing pydantic, and defining and using one model. It needs valgrind."""

import os
import re
import shutil
import subprocess
import sys
import tempfile

from . import tables, worker
from .harness import Bench

PROGRAM = """
from pydantic import BaseModel

class User(BaseModel):
    id: int
    name: str = ''

User(id=1).model_dump_json()
"""


def count_instructions() -> int:
    switch = 'import tamis; tamis.install()' if worker.engine.startswith('tamis') else ''
    command = [sys.executable, '-c', switch + PROGRAM]
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {'PYTHONDONTWRITEBYTECODE': '', 'PYTHONPYCACHEPREFIX': folder, 'PYTHONHASHSEED': '0'}
        # The first run compiles the modules, as an installation does.
        subprocess.run(command, env=environment, check=True)
        valgrind = ['valgrind', '--tool=callgrind', f'--callgrind-out-file={folder}/counts']
        done = subprocess.run([*valgrind, *command], env=environment, check=True, capture_output=True, text=True)
    return int(re.search(r'Collected : (\d+)', done.stderr)[1])


def report(bench: Bench) -> None:
    if not bench.measures('start_up/one model'):
        return
    if not shutil.which('valgrind'):
        print('\nStart-up is not measured, since valgrind is not installed.')
        return
    counts = {engine: bench.call(engine, count_instructions) for engine in bench.pydantic_engines}
    reference = counts.get(tables.REFERENCE)

    def show(count: float) -> str:
        return f'{count / 1e6:.0f} million' + (f' ({count / reference:.3f}x)' if reference else '')

    note = 'Instructions of the whole process, by callgrind, with compiled `.pyc` files.'
    tables.print_figures('Start-up', note, {'import pydantic and use one model': counts}, show)
