"""Turns a rejected record into what the report says about it: plain data, cheap to send between processes."""

from __future__ import annotations

import os
import re
import traceback
from collections.abc import Iterator
from typing import Any, NamedTuple

from .._explaining import find_mistakes, note_on
from .._explaining.mistakes import Mistake
from .._schema import locs
from .._schema.fields import FIELD_LISTS
from .._schema.functions import Owner, owner_of_module
from ..files._converted import ADVISED_TYPES
from ..files._locating import Place, path_in_data, places_at
from ..files._record_type import RecordType
from ..files._rejected import RawRejected
from .privacy import Privacy
from .terminal import as_flags

# In characters: how much an excerpt shows of the value, and on each side of it.
_VALUE_WIDTH = 48
_SIDE_WIDTH = 24
_UTF8_BYTES = 4
_FUNCTIONS_NAMED = 3
_PATHS_KEPT = 10_000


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
    field: tuple[str, ...] = ()
    """The path by which the summary counts it, with `*` for each index and each key of a dict."""


class Diagnosis(NamedTuple):
    record: RawRejected
    """Without its error, which may not pickle, and without its text unless that is wanted."""
    findings: list[Finding]
    crash: str | None = None
    """What went wrong in the user's code, if that is why the record is here."""


class _Path(NamedTuple):
    """What the schema says of a `loc`."""

    field: tuple[str, ...]
    is_plain: bool
    """The `loc` is the path in the data, and leads neither through a union nor to one."""


class Diagnoser:
    def __init__(self, record_type: RecordType, *, keep_raw: bool, all_errors: bool) -> None:
        self.privacy = Privacy(record_type.schema)
        self._record_type = record_type
        self._keep_raw = keep_raw
        self._all_errors = all_errors
        self._paths: dict[Any, _Path] = {}

    def diagnose(self, record: RawRejected) -> Diagnosis:
        """Takes the record over."""
        error: Any = record.error
        if self._record_type.is_bug(record):
            diagnosis = Diagnosis(record, [], f'a validator function raised {describe_crash(error, self.privacy)}')
        else:
            diagnosis = Diagnosis(record, list(self._findings(record, _errors_of(record))))
        record.error = record.converted = record.places = None
        record.raw = record.raw if self._keep_raw else b''
        return diagnosis

    def _findings(self, record: RawRejected, errors: list[Any]) -> Iterator[Finding]:
        places = self._record_type.places(record)
        paths = list(map(self._path_of, errors))
        fields = [path.field for path in paths]
        if not (self._all_errors or all(path.is_plain for path in paths)):
            mistakes = find_mistakes(self._record_type.loc_reader, errors)
            places = _places_of_mistakes(mistakes, errors, places, record)
            fields = [(*_counted_as(each.place), *map(str, each.below)) for each in mistakes]
            errors = [{**each.details, 'msg': each.details['msg'] + note_on(each)} for each in mistakes]
        for details, place, field in zip(errors, places, fields, strict=True):
            excerpt = _allowed_excerpt(record, slice(*place.span), details['loc'], self.privacy)
            yield Finding(place.line, place.column, details['loc'], details['type'], details['msg'], excerpt, field)

    def _path_of(self, details: Any) -> _Path:
        """Remembered, since a bad file has the same few errors over and over."""
        key = details['loc'], details['type']
        if key not in self._paths:
            if len(self._paths) >= _PATHS_KEPT:
                self._paths.clear()
            (place,) = self._record_type.loc_reader.places([details])
            is_plain = place.path() == details['loc'] and not details['type'].startswith('union_tag_')
            self._paths[key] = _Path(_counted_as(place), is_plain)
        return self._paths[key]


def _errors_of(record: RawRejected) -> list[Any]:
    error: Any = record.error
    if error is None:
        message = record.message
        is_syntax = record.error_type == 'json_invalid'
        message = f'Invalid JSON: {message}' if is_syntax else message[:1].upper() + message[1:]
        message += f' ({as_flags(record.advice)})' if record.advice else ''
        return [{'loc': (), 'type': record.error_type, 'msg': message}]
    errors: list[Any] = error.errors(include_url=False)
    for each in errors if record.format != 'json' else ():
        if each['type'].endswith(ADVISED_TYPES):
            each['msg'] = as_flags(each['msg'])
    return errors


def _places_of_mistakes(
    mistakes: list[Mistake], errors: list[Any], of_errors: list[Place], record: RawRejected
) -> list[Place]:
    """A mistake that stands for several errors, or was moved to a tag, may lie elsewhere than its first error."""
    places = [of_errors[mistake.source] for mistake in mistakes]
    if record.format == 'json':
        moved = {
            number: path_in_data(mistake.details, mistake.place, mistake.below)
            for number, mistake in enumerate(mistakes)
            if mistake.details['type'] != errors[mistake.source]['type']
        }
        for number, place in zip(moved, places_at([*moved.values()], record.raw) if moved else (), strict=True):
            places[number] = place
    return places


def _counted_as(place: locs.Place) -> tuple[str, ...]:
    """An unknown key of a model keeps its name, since that is what is wrong."""
    field = []
    for each in place.steps():
        if each.step is locs.Step.INTO_KEY:
            field.append('[key]')
        elif each.step is locs.Step.KEY and each.container and each.container.node['type'] not in FIELD_LISTS:
            field.append('*')
        else:
            field += ['*' if isinstance(item, int) else item for item in each.items]
    return tuple(field)


def diagnose_other_format(error: Exception) -> Diagnosis:
    finding = Finding(1, 1, (), 'json_invalid', f'Invalid JSON: {error}', excerpt=None)
    return Diagnosis(RawRejected(0, 1, 1, b'', whole=False, fatal=True), [finding])


def describe_crash(error: BaseException, privacy: Privacy) -> str:
    """The exception, and the user's functions that it passed through, innermost first."""
    places = []
    for frame, line in traceback.walk_tb(error.__traceback__):
        if owner_of_module(frame.f_globals.get('__name__', '')) is Owner.USER:
            file = frame.f_code.co_filename.removeprefix(os.getcwd() + os.sep)
            places.append(f'{frame.f_code.co_name} ({file}, line {line})')
    # The outermost is the validator itself.
    shown = [*places[:0:-1][: _FUNCTIONS_NAMED - 1], *places[:1]]
    where = f' in {", called from ".join(shown)}' if shown else ''
    # A validator that runs before the secret is wrapped may put it in its message.
    message = '' if privacy.hides_input or privacy.has_secrets or not str(error) else f': {error}'
    return f'{type(error).__name__}{message}{where}'


def _allowed_excerpt(record: RawRejected, span: slice, loc: tuple[int | str, ...], privacy: Privacy) -> Excerpt | None:
    raw = record.raw
    # Only in JSON does the text beside a value show that it is a scalar, and whose.
    if privacy.hides_input or not raw or (privacy.has_secrets and record.format != 'json'):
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
