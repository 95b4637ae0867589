"""A draft after every few characters: `tamis.drafts` beside validating each prefix again."""

import json
import math

from pydantic import TypeAdapter
from typing_extensions import TypedDict

from . import tables, worker
from .harness import REFERENCE, Bench

CHUNK_LENGTH = 12
SIZES = {'50 kB': 50_000, '500 kB': 500_000}
# Validating all the prefixes of the longest list takes minutes. Their cost is in line with their length.
SAMPLED_PREFIXES = 100


class Task(TypedDict):
    id: int
    name: str
    done: bool


class Story(TypedDict, total=False):
    text: str


def task_list(size: int) -> str:
    count = size // len(json.dumps([Task(id=1000, name='Task 1000', done=False)]))
    return json.dumps([Task(id=number, name=f'Task {number}', done=number % 2 == 0) for number in range(count)])


def long_string(size: int) -> str:
    """ASCII with no escape, on which pydantic-core is fastest."""
    sentence = 'The quick brown fox jumps over the lazy dog. '
    return json.dumps(Story(text=sentence * (size // len(sentence))))


DOCUMENTS = {'list of small typed dicts': (list[Task], task_list), 'one long string': (Story, long_string)}


def sampling_step(text: str) -> int:
    return math.ceil(len(text) / CHUNK_LENGTH / SAMPLED_PREFIXES)


def make_job(name: str, size: int):
    """Each draft is held until the next is made, as in any loop. The last values are compared."""
    target, make_text = DOCUMENTS[name]
    adapter, text = TypeAdapter(target), make_text(size)
    length = CHUNK_LENGTH * (sampling_step(text) if worker.engine == REFERENCE else 1)
    chunks = [text[start : start + length] for start in range(0, len(text), length)]

    def each_prefix():
        prefix = ''
        for chunk in chunks:
            prefix += chunk
            draft = adapter.validate_json(prefix, experimental_allow_partial='trailing-strings')
        return draft

    def drafts():
        import tamis

        for draft in tamis.drafts(adapter, chunks):  # noqa: B007
            pass
        return draft

    return each_prefix if worker.engine == REFERENCE else drafts


def report(bench: Bench) -> None:
    rows = {}
    for name, (_, make_text) in DOCUMENTS.items():
        for label, size in SIZES.items():
            figures = bench.time(f'drafts/{name}/{label}', bench.pydantic_engines, make_job, name, size)
            if REFERENCE in figures:
                figures[REFERENCE] *= sampling_step(make_text(size))
            rows[f'{name}, {label}'] = figures
    note = (
        f'A draft after every {CHUNK_LENGTH} characters: `tamis.drafts`, and on pydantic-core `validate_json` of each '
        f"prefix with `experimental_allow_partial='trailing-strings'`, which is timed on {SAMPLED_PREFIXES} evenly "
        'spaced prefixes and scaled up.'
    )
    tables.print_speeds('Drafts', note, rows)
