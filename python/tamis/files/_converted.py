"""Takes the errors of a record that was rewritten as JSON back to its own text."""

from __future__ import annotations

import re
from bisect import bisect_left
from dataclasses import replace
from operator import itemgetter
from typing import Any, NamedTuple

from .._schema.built import engine_of
from .._schema.locs import LocReader
from ._locating import Place, place_of_character, places_of, position_after, shift
from ._marked import unmarked
from ._rejected import RawRejected, error_lines

#: How the types of the errors end that get advice on how a value is written.
ADVISED_TYPES = ('_parsing', '_type')


class Origin(NamedTuple):
    """Where a key or a value of the JSON was written in the record."""

    json_end: int
    start: int
    end: int
    advice: str | None
    """What to add to an error about it."""
    is_altered: bool
    """It would have been misread, so a character was added that makes its field refuse it."""


def traced_back(record: RawRejected, loc_reader: LocReader | None, has_secrets: bool) -> RawRejected:
    """The record with the places of its errors. A `LocReader` is needed to place those of pydantic-core."""
    assert record.converted is not None
    json, origins = record.converted
    record = replace(record, converted=None, hides_text=has_secrets)
    if record.error is None:
        return replace(record, places=_places_in(record, [place_of_character(record.raw, record.offset).span]))
    places = places_of(record.error, unmarked(json), loc_reader=loc_reader)
    if not origins:
        return replace(record, places=places)
    # A value within a cell that holds JSON has the cell's origin, which is the next to end.
    indexes = (bisect_left(origins, place.span[1], hi=len(origins) - 1, key=itemgetter(0)) for place in places)
    found = [Origin(*origins[index]) for index in indexes]
    error = _with_advice(record.error, found) if any(each.advice for each in found) else record.error
    return replace(record, error=error, places=_places_in(record, [(each.start, each.end) for each in found]))


def _with_advice(error: Any, origins: list[Origin]) -> Any:
    lines = error_lines(error)
    for line, details, origin in zip(lines, error.errors(), origins, strict=True):
        if origin.is_altered and isinstance(line['input'], str):
            line['input'] = line['input'].removesuffix('?')
        if origin.advice and details['type'].endswith(ADVISED_TYPES):
            message = f'{details["msg"]} ({origin.advice})'
            line['type'] = engine_of(error).PydanticCustomError(details['type'], message, details.get('ctx'))
    rebuild, (title, _, input_type, hide_input) = error.__reduce__()
    advised = rebuild(title, lines, input_type, hide_input)
    advised.__cause__ = error.__cause__
    return advised


def _places_in(record: RawRejected, spans: list[tuple[int, int]]) -> list[Place]:
    """In one sweep, so that many errors cost no more than one reading."""
    # In the other formats, a carriage return alone ends no line.
    text = record.raw if record.format in ('json', 'toml') else re.sub(rb'\r(?!\n)', b'\n', record.raw)
    positions = {0: (1, 1)}
    previous = 0
    for offset in sorted({offset for span in spans for offset in span}):
        positions[offset] = shift(*position_after(text[previous:offset]), *positions[previous])
        previous = offset
    return [Place(*positions[start], *positions[end], (start, end)) for start, end in spans]
