"""The two forms of the report. Each error is written as soon as it is known."""

from __future__ import annotations

import io
import json
from dataclasses import asdict, dataclass, field
from typing import TextIO

from .findings import Finding
from .terminal import escape, wants_colour, width

_BOLD, _DIM, _RED, _GREEN, _CYAN = '1', '2', '1;31', '1;32', '36'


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

    @property
    def valid(self) -> bool:
        return not self.errors and not self.unchecked_files


class TextReport:
    def __init__(self, output: TextIO) -> None:
        self.output = output
        self._colour = wants_colour(output)
        if isinstance(output, io.TextIOWrapper):
            output.reconfigure(errors='backslashreplace')

    def error(self, file: str, record: int, line: int, column: int, finding: Finding) -> None:
        place = self._paint(_BOLD, f'{escape(file)}:{line}:{column}:')
        path = '.'.join(f'`{item}`' if '.' in str(item) else str(item) for item in finding.loc)
        field = f' {self._paint(_CYAN, escape(path))}:' if finding.loc else ''
        text = f'{place}{field} {escape(finding.message)} {self._paint(_DIM, f"[{escape(finding.type)}]")}\n'
        if finding.excerpt is not None:
            before, value, after = map(self._as_written, finding.excerpt)
            text += f'    {before}{self._paint(_RED, value)}{after}\n'
            text += f'    {" " * width(before)}{self._paint(_RED, "^" * max(width(value), 1))}\n'
        self.output.write(text)

    def finish(self, summary: Summary) -> None:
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
        self.output.write(text + '\n')

    def _as_written(self, text: str) -> str:
        """With what the output cannot encode spelt out already, so that the marks below it line up."""
        encoding = self.output.encoding or 'utf-8'
        return escape(text).encode(encoding, 'backslashreplace').decode(encoding)

    def _paint(self, style: str, text: str) -> str:
        return f'\x1b[{style}m{text}\x1b[0m' if self._colour else text


class JsonReport:
    """One JSON document, in ASCII, with a line for each error."""

    def __init__(self, output: TextIO) -> None:
        self.output = output
        self._started = False

    def error(self, file: str, record: int, line: int, column: int, finding: Finding) -> None:
        entry: dict[str, object] = {'file': file, 'line': line, 'column': column, 'record': record}
        entry.update(loc=finding.loc, type=finding.type, msg=finding.message)
        if finding.excerpt is not None:
            entry['excerpt'] = finding.excerpt._asdict()
        self.output.write((',\n  ' if self._started else '{"errors": [\n  ') + json.dumps(entry))
        self._started = True

    def finish(self, summary: Summary) -> None:
        totals = json.dumps({'valid': summary.valid, **asdict(summary)})
        self.output.write(('\n]' if self._started else '{"errors": []') + f', "summary": {totals}}}\n')


def _count(number: int, noun: str) -> str:
    return f'{number:,} {noun}{"" if number == 1 else "s"}'
