"""What to check, in a form that can be sent to another process, and the validator that is made from it."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from typing import NamedTuple

from .. import _core
from ..files._options import Framing, Validation
from ..files._record_type import RecordType
from ..files._rejected import RawRejected
from .findings import Diagnosis, describe_crash, diagnose
from .importing import CannotImport, import_target
from .privacy import Privacy


class CannotCheck(Exception):
    """Ends the command with this message and status 2."""


class Interrupted(KeyboardInterrupt):
    def __init__(self, records_checked: int) -> None:
        super().__init__(records_checked)
        self.records_checked = records_checked


class Job(NamedTuple):
    target: str
    framing: Framing
    validation: Validation
    max_errors: int | None
    keep_raw: bool


class Extent(NamedTuple):
    records: int
    line_ends: int


class Checker:
    def __init__(self, job: Job) -> None:
        try:
            target = import_target(job.target)
        except CannotImport as error:
            raise CannotCheck(str(error)) from None
        try:
            self._record_type = RecordType(target)
        except Exception as error:
            reason = str(error).partition('\n')[0]
            raise CannotCheck(f'cannot validate against {job.target}: {reason}') from None
        self.job = job._replace(framing=job.framing.for_schema(self._record_type.schema))
        self._privacy = Privacy(self._record_type.schema)

    def check(self, chunks: Iterator[bytes], framing: Framing, on_bad: Callable[[Diagnosis], None]) -> Extent:
        """Validates every record and keeps none."""
        stopped_between_records = False

        def watched_chunks() -> Iterator[bytes]:
            nonlocal stopped_between_records
            try:
                yield from chunks
            except KeyboardInterrupt:
                stopped_between_records = True
                raise

        reader = self._record_type.reader(
            _core.RecordReader, watched_chunks(), framing, self.job.validation, lambda bad: on_bad(self.diagnose(bad))
        )
        try:
            deque(reader, maxlen=0)
        except KeyboardInterrupt:
            raise Interrupted(reader.count if stopped_between_records else reader.count - 1) from None
        except SystemExit as error:
            # Left alone, `sys.exit()` in a validator would pass the files as valid.
            crash = describe_crash(error, self._privacy)
            on_bad(Diagnosis(RawRejected(reader.count - 1, reader.line, 1, b''), [], crash))
        return Extent(reader.count, reader.line - 1)

    def diagnose(self, record: RawRejected) -> Diagnosis:
        return diagnose(record, self._record_type, self._privacy, keep_raw=self.job.keep_raw)
