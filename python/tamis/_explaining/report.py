"""The report as text: one line for each mistake."""

from __future__ import annotations

import reprlib
from collections.abc import Iterator
from typing import Any

from .._schema.locs import Step
from .._schema.secrets import Secrets
from .mistakes import Mistake

_KEY_LENGTH = 60
_VALUE_LENGTH = 60
# These have no value to show: their input is the object that lacks it.
_ABSENCES = ('missing', 'union_tag_not_found')

_shortener = reprlib.Repr()
_shortener.maxlevel = 2
_shortener.maxstring = _shortener.maxother = _VALUE_LENGTH
_shortener.maxlist = _shortener.maxtuple = _shortener.maxdict = _shortener.maxset = 3


class Report:
    """What `explain` found. `str(report)` has one line for each mistake."""

    errors: list[dict[str, Any]]
    """Like `ValidationError.errors()`, best first. Each `loc` is a path in the data, without the labels of members."""

    def __init__(self, mistakes: list[Mistake], secrets: Secrets, *, hides_input: bool, max_length: int | None) -> None:
        self.errors = [mistake.details for mistake in mistakes]
        self._text = _within(max_length, _lines(mistakes, secrets, hides_input), len(mistakes))

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f'<Report of {len(self.errors)} {"error" if len(self.errors) == 1 else "errors"}>'


def _lines(mistakes: list[Mistake], secrets: Secrets, hides_input: bool) -> Iterator[str]:
    for mistake in mistakes:
        details = mistake.details
        path = '.'.join(map(_step, details['loc']))
        line = f'{path}: {details["msg"]}' if path else details['msg']
        has_value = 'input' in details and not details['type'].startswith(_ABSENCES)
        if has_value and not hides_input and secrets.may_show(details['loc'], details['input']):
            line += f', got {_shown(details["input"])}'
        yield escape(line + note_on(mistake))


def note_on(mistake: Mistake) -> str:
    """Which member the mistake is about, to follow its message."""
    notes = ['in the key'] if any(place.step is Step.INTO_KEY for place in mistake.place.steps()) else []
    if mistake.member is not None:
        notes.append(f'as {_cut(mistake.member, _KEY_LENGTH)}')
    if mistake.left_out:
        notes.append(f'{mistake.left_out} other {"choice" if mistake.left_out == 1 else "choices"} left out')
    return f' ({"; ".join(notes)})' if notes else ''


def _within(max_length: int | None, lines: Iterator[str], count: int) -> str:
    """As many lines as fit with a last one that counts the rest. The first is cut short if need be."""
    if max_length is None:
        return '\n'.join(lines)
    kept: list[str] = []
    length = -1
    for line in lines:
        room = max_length - length - 1 - len(_rest(count - len(kept) - 1))
        if len(line) > room and kept:
            break
        kept.append(_cut(line, room))
        length += len(kept[-1]) + 1
    return ('\n'.join(kept) + _rest(count - len(kept))).lstrip('\n')[:max_length]


def _rest(count: int) -> str:
    return f'\n... and {count} more {"error" if count == 1 else "errors"} left out' if count else ''


def _step(item: str | int) -> str:
    """As in pydantic's own text, a key with a dot stands in backticks."""
    text = _cut(str(item), _KEY_LENGTH)
    return f'`{text}`' if isinstance(item, str) and ('.' in item or not item) else text


def _shown(value: object) -> str:
    try:
        return _cut(_shortener.repr(value), _VALUE_LENGTH)
    except Exception:  # An int with too many digits, or a container whose own methods raise.
        return f'<{type(value).__name__}>'


def _cut(text: str, length: int) -> str:
    return text if len(text) <= length else f'{text[: length - 3]}...' if length > 3 else ''


def escape(text: str) -> str:
    """Spells out what could move the cursor, start a line, recolour or reorder the text."""
    if text.isprintable():
        return text
    return ''.join(character if character.isprintable() else ascii(character)[1:-1] for character in text)
