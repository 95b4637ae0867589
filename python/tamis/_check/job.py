"""What to check, in a form that can be sent to another process, and the validator that is made from it."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from typing import NamedTuple

from .. import _core
from .._schema.targets import validator_of
from ..files._options import Framing, Validation
from ..files._record_type import RecordType
from ..files._rejected import RawRejected
from ..files._writing import record_encoder
from .findings import Diagnoser, Diagnosis, describe_crash
from .importing import CannotImport, import_target
from .lazy import checking_lazy_fields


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
    keep_valid: bool
    all_errors: bool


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
            self._record_type = RecordType(checking_lazy_fields(validator_of(target)))
            self._encoder = record_encoder(target, {}) if job.keep_valid else None
        except Exception as error:
            reason = str(error).partition('\n')[0]
            raise CannotCheck(f'cannot validate against {job.target}: {reason}') from None
        self.job = job._replace(framing=job.framing.for_schema(self._record_type.schema))
        self._diagnoser = Diagnoser(self._record_type, keep_raw=job.keep_raw, all_errors=job.all_errors)
        self.loss: str | None = None
        """What the first valid record that will not read back from its JSON loses."""

    def check(
        self,
        chunks: Iterator[bytes],
        framing: Framing,
        on_bad: Callable[[Diagnosis], None],
        write: Callable[[bytes], object],
    ) -> Extent:
        """Validates every record and keeps none. If the job wants the valid ones, `write` gets a line for each."""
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

        def give_up(what: str, error: BaseException) -> None:
            record = RawRejected(reader.count - 1, reader.line, 1, b'')
            on_bad(Diagnosis(record, [], f'{what} raised {describe_crash(error, self._diagnoser.privacy)}'))

        try:
            if self._encoder is None:
                deque(reader, maxlen=0)
            else:
                to_json, round_trip = self._encoder
                for record in reader:
                    try:
                        text = to_json(record)
                    except Exception as error:
                        give_up('writing it', error)
                        break
                    write(text + b'\n')
                    self.loss = self.loss or round_trip.find_loss(record, text)
        except KeyboardInterrupt:
            raise Interrupted(reader.count if stopped_between_records else reader.count - 1) from None
        except SystemExit as error:
            # Left alone, `sys.exit()` in a validator would pass the files as valid.
            give_up('a validator function', error)
        return Extent(reader.count, reader.line - 1)

    def diagnose(self, record: RawRejected) -> Diagnosis:
        return self._diagnoser.diagnose(record)
