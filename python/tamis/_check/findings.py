"""Turns a refused record into what the report says about it: plain data, cheap to send between processes."""

from __future__ import annotations

import os
import re
import traceback
from typing import NamedTuple

from .. import _core
from ..files._locating import position_after, shift
from ..files._rejected import RawRejected, character_at
from ..files._schemas import is_library
from .privacy import Privacy
from .terminal import as_flags

# In characters: how much an excerpt shows of the value, and on each side of it.
_VALUE_WIDTH = 48
_SIDE_WIDTH = 24
_UTF8_BYTES = 4
_FUNCTIONS_NAMED = 3


class Excerpt(NamedTuple):
    before: str
    value: str
    after: str


class Finding(NamedTuple):
    """One error. Its line and column count from the start of its record."""

    line: int
    column: int
    loc: tuple[int | str, ...]
    type: str
    message: str
    excerpt: Excerpt | None


class Diagnosis(NamedTuple):
    number: int
    line: int
    column: int
    findings: list[Finding]
    raw: bytes | None
    """The whole record, if it is wanted and was kept."""
    fatal: bool
    """The error is in the file's structure, and what follows it was not read."""
    crash: str | None = None
    """What a validator function raised, if that was not a validation error."""

    def moved(self, records_before: int, origin_line: int, origin_column: int) -> Diagnosis:
        line, column = shift(self.line, self.column, origin_line, origin_column)
        return self._replace(number=records_before + self.number, line=line, column=column)


def describe(refusal: RawRejected, privacy: Privacy, keep_raw: bool) -> Diagnosis:
    raw = refusal.raw
    reason = refusal.reason
    findings = []
    crash = None
    if isinstance(reason, _core.ValidationError):
        errors = reason.errors(include_url=False, include_context=False, include_input=False)
        for error, span in zip(errors, _core.locate_errors(reason, raw, False, 0), strict=True):
            excerpt = _allowed_excerpt(raw, slice(span.start, span.end), error['loc'], privacy)
            findings.append(Finding(span.line, span.column, error['loc'], error['type'], error['msg'], excerpt))
    elif isinstance(reason, Exception):
        crash = describe_crash(reason, privacy)
    else:
        message = reason.message
        message = f'Invalid JSON: {message}' if reason.code == 'json_invalid' else message[:1].upper() + message[1:]
        message += f' ({as_flags(reason.advice)})' if reason.advice else ''
        line, column = position_after(raw[: reason.offset])
        excerpt = _allowed_excerpt(raw, slice(*character_at(raw, reason.offset)), (), privacy)
        findings.append(Finding(line, column, (), reason.code, message, excerpt))
    kept = raw if keep_raw and refusal.whole else None
    return Diagnosis(refusal.number, refusal.line, refusal.column, findings, kept, refusal.fatal, crash)


def describe_other_format(error: Exception) -> Diagnosis:
    finding = Finding(1, 1, (), 'json_invalid', f'Invalid JSON: {error}', excerpt=None)
    return Diagnosis(0, 1, 1, [finding], raw=None, fatal=True)


def describe_crash(error: BaseException, privacy: Privacy) -> str:
    """The exception, and the user's functions that it passed through, innermost first."""
    places = []
    for frame, line in traceback.walk_tb(error.__traceback__):
        if not is_library(frame.f_globals.get('__name__')):
            file = frame.f_code.co_filename.removeprefix(os.getcwd() + os.sep)
            places.append(f'{frame.f_code.co_name} ({file}, line {line})')
    # The outermost is the validator itself.
    shown = [*places[:0:-1][: _FUNCTIONS_NAMED - 1], *places[:1]]
    where = f' in {", called from ".join(shown)}' if shown else ''
    # A validator that runs before the secret is wrapped may put it in its message.
    message = '' if privacy.hides_input or privacy.has_secrets or not str(error) else f': {error}'
    return f'{type(error).__name__}{message}{where}'


def _allowed_excerpt(raw: bytes, span: slice, loc: tuple[int | str, ...], privacy: Privacy) -> Excerpt | None:
    if privacy.hides_input or not raw:
        return None
    excerpt = _excerpt(raw, span.start, span.stop)
    if not privacy.has_secrets:
        return excerpt
    key = privacy.public_key(raw, span.start, loc)
    return (
        None if key is None else Excerpt(f'...{key}: ', excerpt.value, '' if excerpt.value.endswith('...') else '...')
    )


def _excerpt(raw: bytes, start: int, end: int) -> Excerpt:
    """Looks only near the value, so that many errors in one long line stay cheap."""

    def text(first: int, last: int) -> str:
        return raw[max(first, 0) : last].decode('utf-8', 'replace')

    before = text(start - _UTF8_BYTES * (_SIDE_WIDTH + 1), start).rpartition('\n')[2].lstrip()
    after = text(end, end + _UTF8_BYTES * (_SIDE_WIDTH + 1)).partition('\n')[0].rstrip()
    shown_end = min(end, start + 4 * _UTF8_BYTES * _VALUE_WIDTH)
    value = re.sub(r'\r?\n\s*', ' ', text(start, shown_end))
    if len(value) > _VALUE_WIDTH or shown_end < end:
        value, after = value[:_VALUE_WIDTH] + '...', ''
    return Excerpt(
        before if len(before) <= _SIDE_WIDTH else '...' + before[-_SIDE_WIDTH:],
        value,
        after if len(after) <= _SIDE_WIDTH else after[:_SIDE_WIDTH] + '...',
    )
