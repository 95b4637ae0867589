"""The forms of the report. Each error is written as soon as it is known."""

from __future__ import annotations

import io
import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, TextIO

from .findings import Finding
from .terminal import escape, wants_colour, width

_BOLD = '1'
_DIM = '2'
_RED = '1;31'
_GREEN = '1;32'
_CYAN = '36'

# The text report counts errors by kind once one kind has this many.
_MANY_ERRORS = 5
_KINDS_SHOWN = 20
# Unknown keys of a model are part of a location, so the kinds could be as many as the errors.
_KINDS_COUNTED = 1000


class ErrorKind(NamedTuple):
    field: str
    """The path in the data, with `*` for each index and each key of a dict."""
    type: str


@dataclass
class Summary:
    files: int = 0
    records: int = 0
    invalid_records: int = 0
    errors: int = 0
    stopped_at_max_errors: bool = False
    broken_files: list[str] = field(default_factory=list)
    """Cut short or malformed between records, so that the rest could not be read."""
    unchecked_files: list[str] = field(default_factory=list)
    """Unreadable, or given up because a validator function failed."""
    interrupted: bool = False
    error_counts: Counter[ErrorKind] = field(default_factory=Counter)

    @property
    def valid(self) -> bool:
        return not self.errors and not self.unchecked_files and not self.interrupted

    def count_error(self, finding: Finding) -> None:
        self.errors += 1
        kind = ErrorKind(_dotted(finding.field), finding.type)
        if kind not in self.error_counts and len(self.error_counts) >= _KINDS_COUNTED:
            kind = ErrorKind('...', finding.type)
        self.error_counts[kind] += 1


class TextReport:
    def __init__(self, output: TextIO, summary_only: bool) -> None:
        self.output = output
        self.summary_only = summary_only
        self._colour = wants_colour(output)
        if isinstance(output, io.TextIOWrapper):
            output.reconfigure(errors='backslashreplace')

    def error(self, file: str, record: int, line: int, column: int, finding: Finding) -> None:
        place = self._paint(_BOLD, f'{escape(file)}:{line}:{column}:')
        field = f' {self._paint(_CYAN, escape(_dotted(finding.loc)))}:' if finding.loc else ''
        text = f'{place}{field} {escape(finding.message)} {self._paint(_DIM, f"[{escape(finding.type)}]")}\n'
        if finding.excerpt is not None:
            before, value, after = map(self._as_written, finding.excerpt)
            text += f'    {before}{self._paint(_RED, value)}{after}\n'
            text += f'    {" " * width(before)}{self._paint(_RED, "^" * max(width(value), 1))}\n'
        self.output.write(text)

    def finish(self, summary: Summary) -> None:
        if max(summary.error_counts.values(), default=0) >= (1 if self.summary_only else _MANY_ERRORS):
            self._count_by_kind(summary)
        records, files = _count(summary.records, 'record'), _count(summary.files, 'file')
        if summary.errors:
            verdict = self._paint(_RED, _count(summary.errors, 'error'))
            text = f'\n{verdict}: {summary.invalid_records:,} of {records} invalid in {files}'
        elif summary.valid:
            text = f'{self._paint(_GREEN, "OK")}: {records} valid in {files}'
        else:
            text = f'{self._paint(_RED, "Incomplete")}: {records} valid'
        if summary.broken_files:
            text += f'; {_count(len(summary.broken_files), "file")} could not be read to the end'
        if summary.unchecked_files:
            text += f'; {_count(len(summary.unchecked_files), "file")} could not be checked'
        if summary.stopped_at_max_errors:
            text += '; stopped there by --max-errors'
        if summary.interrupted:
            text += '; interrupted there'
        self.output.write(text + '\n')

    def _count_by_kind(self, summary: Summary) -> None:
        counts = summary.error_counts.most_common(_KINDS_SHOWN)
        others = summary.errors - sum(count for _, count in counts)
        digits = len(f'{max(counts[0][1], others):,}')
        self.output.write(('' if self.summary_only else '\n') + 'Errors by field and type:\n')
        for kind, count in counts:
            field = self._paint(_CYAN, escape(kind.field)) if kind.field else '(record)'
            self.output.write(f'  {count:{digits},}  {field} {self._paint(_DIM, f"[{escape(kind.type)}]")}\n')
        if others:
            self.output.write(f'  {others:{digits},}  of other kinds\n')

    def _as_written(self, text: str) -> str:
        """With what the output cannot encode spelt out already, so that the marks below it line up."""
        encoding = self.output.encoding or 'utf-8'
        return escape(text).encode(encoding, 'backslashreplace').decode(encoding)

    def _paint(self, style: str, text: str) -> str:
        return f'\x1b[{style}m{text}\x1b[0m' if self._colour else text


class GithubReport(TextReport):
    """A workflow command for each error, which GitHub Actions shows as an annotation on the file."""

    def error(self, file: str, record: int, line: int, column: int, finding: Finding) -> None:
        properties = {'file': file, 'line': str(line), 'col': str(column), 'title': finding.type}
        listed = ','.join(f'{name}={_in_command(escape(value), also=":,")}' for name, value in properties.items())
        lines = [f'{_dotted(finding.loc)}: {finding.message}' if finding.loc else finding.message]
        if finding.excerpt is not None:
            lines.append(''.join(finding.excerpt))
        self.output.write(f'::error {listed}::{"%0A".join(_in_command(escape(each)) for each in lines)}\n')

    def _paint(self, style: str, text: str) -> str:
        """The runner also obeys an older form of command, wherever it stands in a line."""
        return text.replace('##[', '##\\x5b')


def _in_command(text: str, also: str = '') -> str:
    for character in f'%{also}':
        text = text.replace(character, f'%{ord(character):02X}')
    return text


class JsonReport:
    """One JSON document, in ASCII, with a line for each error."""

    def __init__(self, output: TextIO, summary_only: bool) -> None:
        self.output = output
        self.summary_only = summary_only
        self._started = False

    def error(self, file: str, record: int, line: int, column: int, finding: Finding) -> None:
        entry: dict[str, object] = {'file': file, 'line': line, 'column': column, 'record': record}
        entry.update(loc=finding.loc, type=finding.type, msg=finding.message)
        if finding.excerpt is not None:
            entry['excerpt'] = finding.excerpt._asdict()
        self.output.write((',\n  ' if self._started else '{"errors": [\n  ') + json.dumps(entry))
        self._started = True

    def finish(self, summary: Summary) -> None:
        counts = [{**kind._asdict(), 'count': count} for kind, count in summary.error_counts.most_common()]
        totals = json.dumps({'valid': summary.valid, **vars(summary), 'error_counts': counts})
        self.output.write(('\n]' if self._started else '{"errors": []') + f', "summary": {totals}}}\n')


Report = TextReport | JsonReport
REPORTS: dict[str, type[Report]] = {'text': TextReport, 'json': JsonReport, 'github': GithubReport}


def _dotted(loc: Iterable[int | str]) -> str:
    return '.'.join(f'`{item}`' if '.' in str(item) else str(item) for item in loc)


def _count(number: int, noun: str) -> str:
    return f'{number:,} {noun}{"" if number == 1 else "s"}'
