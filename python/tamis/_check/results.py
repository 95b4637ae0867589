"""Takes the results in file order, however they were computed, and passes them to the report and the rejects."""

from __future__ import annotations

import re
from collections.abc import Callable

from ..files._locating import shift
from ..files._rejected import RawRejected
from .findings import Diagnosis, Finding
from .interrupts import Interrupts
from .progress import Progress
from .reports import Report, Summary
from .terminal import complain

INTERRUPTED = 130

_WANTS_ARRAY = frozenset({'list_type', 'tuple_type', 'set_type', 'frozen_set_type'})
_WANTS_OBJECT = frozenset({'model_type', 'dataclass_type', 'dict_type'})


class EnoughErrors(Exception):
    """Stops the reading, but not the report."""


class ResultCollector:
    def __init__(self, report: Report, progress: Progress, max_errors: int | None) -> None:
        self.rejects: Callable[[bytes], object] | None = None
        self.output: Callable[[bytes], object] = lambda lines: None
        self.interrupts = Interrupts()
        self._report = report
        self._progress = progress
        self._max_errors = max_errors
        self._summary = Summary()
        self._file = ''
        self._records_before_file = 0
        self._notes: dict[str, None] = {}
        self._has_loss = False
        self._kind_of_rejects: tuple[str, bytes] | None = None
        self._may_wrap_records = False

    @property
    def status(self) -> int:
        if self._summary.interrupted:
            return INTERRUPTED
        return 2 if self._summary.unchecked_files else 1 if self._summary.errors else 0

    @property
    def is_complete(self) -> bool:
        """Whether every record that can be read was checked."""
        return not (self._summary.interrupted or self._summary.unchecked_files or self._summary.stopped_at_max_errors)

    def note(self, text: str) -> None:
        """Shown once, after the report."""
        self._notes[text] = None

    def note_loss(self, loss: str | None) -> None:
        if loss is not None and not self._has_loss:
            self._has_loss = True
            self.note(f'in --output, {loss}')

    def start_file(self, name: str) -> None:
        self._end_file()
        self._file = '<stdin>' if name == '-' else name
        self._summary.files += 1
        self._records_before_file = self._summary.records

    def reach(self, records_in_file: int) -> None:
        self._summary.records = max(self._summary.records, self._records_before_file + records_in_file)

    def interrupt(self) -> None:
        self._summary.interrupted = True

    def advance(self, size: int) -> None:
        # Errors in a slow pipe should show while it is still open.
        self._report.output.flush()
        self._progress.advance(size)

    def unreadable(self, reason: str) -> None:
        self._give_up(f'cannot read {self._file}: {reason}')

    def add(self, bad: Diagnosis) -> None:
        with self.interrupts:
            self._add(bad)

    def _add(self, bad: Diagnosis) -> None:
        summary = self._summary
        record = bad.record
        if bad.crash is not None:
            self.reach(record.index)
            place = f'{self._file}:{record.line}:{record.column}'
            self._give_up(f'{place}: record {record.index}: {bad.crash}')
            raise EnoughErrors
        self.reach(record.index + (not record.fatal))
        if record.fatal:
            summary.broken_files.append(self._file)
        else:
            summary.invalid_records += 1
            self._reject(record)
        self._advise(bad)
        self._progress.clear()
        for finding in bad.findings:
            summary.count_error(finding)
            line, column = shift(finding.line, finding.column, record.line, record.column)
            if not self._report.summary_only:
                self._report.error(self._file, record.index, line, column, finding)
            if summary.errors == self._max_errors:
                summary.stopped_at_max_errors = True
                raise EnoughErrors

    def finish(self) -> None:
        if not self._summary.interrupted:
            self._end_file()
        self._report.finish(self._summary)
        self._report.output.flush()
        for note in self._notes:
            complain(f'note: {note}')

    def _reject(self, record: RawRejected) -> None:
        if self.rejects is None:
            return
        if not record.whole:
            return self.note('records over --max-record-bytes are not among the rejects')
        kind = record.format, record.header
        if kind != self._kind_of_rejects:
            if self._kind_of_rejects is not None:
                self.note('the rejects differ in their header or format, so they cannot be read as one file')
            self._kind_of_rejects = kind
            self.rejects(record.header and record.header + b'\n')
        elif record.format == 'toml':
            self.note('the rejects hold several TOML files, so they cannot be read as one')
        self.rejects(_as_written(record))

    def _advise(self, bad: Diagnosis) -> None:
        """Spots signs that the model describes something other than what the file's records are taken to be."""
        if bad.record.format == 'yaml' and any(not each.loc and each.type in _WANTS_OBJECT for each in bad.findings):
            self.note('each YAML document is one record; for a list, check a type such as Rows = list[Row]')
        if bad.record.index > 0 or bad.record.format != 'json':
            return
        outermost = [finding for finding in bad.findings if len(finding.loc) <= 1]
        self._may_wrap_records = any(finding.type in ('missing', 'record_too_large') for finding in outermost)
        if any(not finding.loc and finding.type in _WANTS_ARRAY for finding in outermost):
            self.note("an array's items are the records; to check it as one, pass --input-format document")
        if any(not each.loc and each.type in _WANTS_OBJECT and _shows_array(each) for each in outermost):
            self.note('if each line is an array of records, pass --input-format array')

    def _end_file(self) -> None:
        summary = self._summary
        records = summary.records - self._records_before_file
        was_read = summary.files and self._file not in (*summary.broken_files[-1:], *summary.unchecked_files[-1:])
        if was_read and records == 0:
            self.note(f'{self._file} has no records')
        elif was_read and records == 1 and self._may_wrap_records and not summary.stopped_at_max_errors:
            self.note('if the records are in an array inside the document, name it with --at')
        self._may_wrap_records = False

    def _give_up(self, message: str) -> None:
        self._summary.unchecked_files.append(self._file)
        self._progress.clear()
        self._report.output.flush()
        complain(message)


def _as_written(record: RawRejected) -> bytes:
    """The record's text, such that another can follow it. JSON goes on one line."""
    if record.format == 'json':
        return re.sub(rb'\r?\n\s*', b' ', record.raw) + b'\n'
    text = record.raw if record.raw.endswith((b'\n', b'\r')) else record.raw + b'\n'
    if record.format != 'yaml' or re.match(rb'---\s', text):
        return text
    # Directives may only follow the end of a document.
    return (b'...\n' if text.startswith(b'%') else b'---\n') + text


def _shows_array(finding: Finding) -> bool:
    return finding.excerpt is not None and finding.excerpt.value.startswith('[')
