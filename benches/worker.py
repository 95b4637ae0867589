"""A process that holds one engine and runs what the harness sends it. Both ends of the pipe are here."""

import gc
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .fingerprints import Fingerprint, fingerprint

engine = ''
"""The name of this process's engine, for the functions that make jobs."""

_job: Callable[[], object]


class Worker:
    def __init__(self, name: str) -> None:
        self.name = name
        root = str(Path(__file__).resolve().parents[1])
        start = f'import sys; sys.path.insert(0, {root!r}); from benches.worker import serve; serve({name!r})'
        self._process = subprocess.Popen([sys.executable, '-c', start], stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def call(self, function: Callable[..., Any], *arguments: object) -> Any:
        try:
            pickle.dump((function, arguments), self._process.stdin)
            self._process.stdin.flush()
            return pickle.load(self._process.stdout)
        except (EOFError, BrokenPipeError):
            sys.exit(f'The worker for {self.name} failed with status {self._process.wait()}.')

    def close(self) -> None:
        self._process.communicate()


def serve(name: str) -> None:
    replies, sys.stdout = sys.stdout.buffer, sys.stderr
    use_engine(name)
    while sys.stdin.buffer.peek(1):
        function, arguments = pickle.load(sys.stdin.buffer)
        pickle.dump(function(*arguments), replies)
        replies.flush()


def use_engine(name: str) -> None:
    global engine
    engine = name
    os.environ.pop('TAMIS_PORTABLE', None)
    if name == 'tamis-portable':
        os.environ['TAMIS_PORTABLE'] = '1'
    if name.startswith('tamis'):
        import tamis

        tamis.install()
    elif name == 'pydantic-core':
        import pydantic_core

        if hasattr(pydantic_core, '__engine__'):
            sys.exit('This environment is switched to tamis. Run `python -m tamis disable` to compare the engines.')


def describe_engine() -> str:
    if engine == 'msgspec':
        import msgspec

        return f'{msgspec.__version__}, with its own Structs'
    core = sys.modules['tamis._core' if engine.startswith('tamis') else 'pydantic_core._pydantic_core']
    return f'{core.__version__} ({core.build_info})' + (', TAMIS_PORTABLE=1' if 'TAMIS_PORTABLE' in os.environ else '')


def prepare(make_job: Callable[..., Callable[[], object]], *arguments: object) -> None:
    global _job
    _job = make_job(*arguments)
    gc.collect()


def check() -> Fingerprint:
    return fingerprint(_job())


def run(count: int) -> float:
    """Runs the prepared job `count` times, and returns the processor time of one run, in seconds."""
    job = _job
    start = time.process_time()
    for _ in range(count):
        result = job()
        # An allocation while the result is alive starts any collection that the job put off. Sets have no free list,
        # so the collector counts this one.
        set()  # noqa: B018
        del result
    return (time.process_time() - start) / max(count, 1)
