"""A record that was not accepted: as the extension reports it, and as users get it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from .. import _core
from .._schema.built import engine_of
from ._locating import Location, Place, place_of_character, places_of, shift

if TYPE_CHECKING:
    from .._details import ErrorDetails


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
    # Each error's place in `raw`, or the offset of the only one. None if `raw` is JSON and the error can tell.
    # Stored pickles hold the fields by position, so this must remain the last.
    _places: list[Place] | int | None = field(default=None, repr=False, compare=False)

    def locate(self) -> list[Location]:
        """The place of each error: lines and columns of the file, and spans of `raw`."""
        places = self._places
        if places is None:
            places = places_of(self.error, self.raw, outer_items=1)
        elif isinstance(places, int):
            places = [place_of_character(self.raw, places)]
        return [self._in_file(*pair) for pair in zip(places, self.error.errors(), strict=True)]

    def _in_file(self, place: Place, details: ErrorDetails) -> Location:
        start = shift(place.line, place.column, self.line, self.column)
        end = shift(place.end_line, place.end_column, self.line, self.column)
        return Location(*start, *end, place.span, details)


@dataclass(slots=True)
class RawRejected:
    """What a reader reports of a record that it did not accept.

    It counts records and lines from the start of what was read, which may be only a part of a file. The extension
    gives the fields up to `converted`, by position.
    """

    index: int
    line: int
    column: int
    raw: bytes
    whole: bool = True
    """Whether `raw` is all of a record."""
    fatal: bool = False
    """Whether the rest of the file cannot be read."""
    error: Exception | None = None
    """What the validator raised. If the text never reached it, the next four fields say why."""
    error_type: str = ''
    message: str = ''
    advice: str | None = None
    offset: int = 0
    format: str = 'json'
    header: bytes = b''
    """The text of the table's header, if the record is a row."""
    converted: tuple[bytes, list[Any]] | None = None
    """The JSON that it was rewritten as, and the origin of each value in that. `places` replaces it at once."""
    places: list[Place] | None = None
    """Where in `raw` each item of the error lies, if that is known already."""
    hides_text: bool = False
    """Whether an error about the whole text must not print it, as it may hold a secret."""

    def moved(self, records_before: int, origin_line: int, origin_column: int = 1) -> RawRejected:
        line, column = shift(self.line, self.column, origin_line, origin_column)
        return replace(self, index=records_before + self.index, line=line, column=column)


def error_lines(error: Any) -> list[dict[str, Any]]:
    """The items of an error, as `from_exception_data` takes them."""
    lines: list[dict[str, Any]] = error.__reduce__()[1][1]
    for line, details in zip(lines, error.errors(), strict=True):
        # The core of pydantic 2.12 gives only the name of a custom error, which is one without a URL.
        if isinstance(line['type'], str) and 'url' not in details:
            line['type'] = engine_of(error).PydanticCustomError(line['type'], line['msg'], line.get('ctx'))
    return lines
