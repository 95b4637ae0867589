"""Checks files one after another in this process."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO

from ..files._sources import read_file, unpack
from .findings import diagnose_other_format
from .job import Checker, Interrupted
from .other_formats import NotJson, refuse_other_formats
from .results import ResultCollector


class Unreadable(Exception):
    """An OSError of the input, as opposed to one of the report."""


def check_serially(checker: Checker, names: list[str], results: ResultCollector) -> None:
    for name in names:
        framing = checker.job.framing.for_name(name)
        results.start_file(name)
        try:
            with open_input(name) as file:
                chunks = unpack(read_input(read_file(file), results.advance), framing.encoding)
                if framing.conversion is None:
                    chunks = refuse_other_formats(chunks, name)
                extent = checker.check(chunks, framing, results.add, results.output)
                results.reach(extent.records)
                results.note_loss(checker.loss)
        except NotJson as error:
            results.add(diagnose_other_format(error))
        except Interrupted as interrupted:
            results.reach(interrupted.records_checked)
            raise
        except Unreadable as error:
            results.unreadable(str(error))


@contextmanager
def input_errors() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise Unreadable(error.strerror or str(error)) from None


def open_input(name: str) -> IO[bytes]:
    with input_errors():
        return open(0 if name == '-' else name, 'rb', buffering=0, closefd=name != '-')


def read_input(chunks: Iterator[bytes], on_read: Callable[[int], None]) -> Iterator[bytes]:
    while True:
        with input_errors():
            chunk = next(chunks, None)
        if chunk is None:
            return
        yield chunk
        on_read(len(chunk))
