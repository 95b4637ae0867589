"""A record that was not accepted: as the extension reports it, and as users get it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

from .. import _core
from ._locating import Location, locate_within, position_after, shift

if TYPE_CHECKING:
    from .._details import InitErrorDetails


@dataclass(frozen=True, slots=True)
class Rejected:
    """A record that is malformed, invalid or too large."""

    index: int
    """How many records of the file precede it."""
    line: int
    column: int
    """Where it starts in the file, both from 1."""
    raw: bytes = field(repr=False)
    """Its text in UTF-8; only the first kilobyte of one that is too large."""
    error: _core.ValidationError
    """Each `loc` starts with `index`."""
    path: str | None = None
    """The file, if it was given by name."""
    _problem_offset: int | None = field(default=None, repr=False)

    def locate(self) -> list[Location]:
        """The place of each error: lines and columns of the file, and spans of `raw`."""
        if self._problem_offset is None:
            found = locate_within(self.error, self.raw, outer_items=1)
        else:
            start, end = character_at(self.raw, self._problem_offset)
            before, after = position_after(self.raw[:start]), position_after(self.raw[:end])
            found = [Location(*before, *after, (start, end), self.error.errors()[0])]
        return [self._in_file(location) for location in found]

    def _in_file(self, location: Location) -> Location:
        line, column = shift(location.line, location.column, self.line, self.column)
        end_line, end_column = shift(location.end_line, location.end_column, self.line, self.column)
        return replace(location, line=line, column=column, end_line=end_line, end_column=end_column)


class Problem(NamedTuple):
    """Why some text never reached the validator."""

    code: str
    message: str
    advice: str | None
    offset: int


class RawRejected(NamedTuple):
    """What the extension reports of a record that it did not accept.

    It counts records and lines from the start of what was read, which may be only a part of a file.
    """

    number: int
    line: int
    column: int
    raw: bytes
    reason: Exception | Problem
    """What the validator raised, or why it was not called."""
    whole: bool
    """Whether `raw` is all of a record."""
    fatal: bool
    """Whether the rest of the file cannot be read."""

    def moved(self, records_before: int, origin_line: int, origin_column: int = 1) -> RawRejected:
        line, column = shift(self.line, self.column, origin_line, origin_column)
        return self._replace(number=records_before + self.number, line=line, column=column)

    def rejected(self, title: str, hide_input: bool, path: str | None) -> Rejected:
        """Raises the reason if that is a bug in a validator function, and not an invalid record."""
        offset = None
        if isinstance(self.reason, _core.ValidationError):
            error = _core.error_at_index(self.reason, self.number, title)
        elif isinstance(self.reason, Exception):
            raise self.reason
        else:
            error = _core.ValidationError.from_exception_data(title, [self._details(self.reason)], 'json', hide_input)
            offset = self.reason.offset
        error._record = self.raw  # type: ignore[attr-defined]
        return Rejected(self.number, self.line, self.column, self.raw, error, path, offset)

    def _details(self, problem: Problem) -> InitErrorDetails:
        line, column = shift(*position_after(self.raw[: problem.offset]), self.line, self.column)
        text = f'{problem.message} at line {line} column {column}' + (f' ({problem.advice})' if problem.advice else '')
        if problem.code == 'json_invalid':
            return {'type': problem.code, 'loc': (self.number,), 'input': self.raw, 'ctx': {'error': text}}
        custom = _core._own_error(problem.code, {'error': text[:1].upper() + text[1:]})
        return {'type': custom, 'loc': (self.number,), 'input': self.raw}


def character_at(text: bytes, offset: int) -> tuple[int, int]:
    """The span of the character that starts at `offset`, or of one byte that starts none."""
    character = text[offset : offset + 4].decode('utf-8', 'surrogateescape')[:1]
    return offset, offset + len(character.encode('utf-8', 'surrogateescape'))
