"""Where in a JSON document each error of a `validate_json` call lies."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from .. import _core
from .._schema import locs
from .._schema.built import Schema
from .._schema.fields import Path
from .._schema.targets import validator_of

if TYPE_CHECKING:
    from .._details import ErrorDetails


@dataclass(frozen=True, slots=True)
class Location:
    """The value that one error is about. Lines and columns count from 1, columns in characters."""

    line: int
    column: int
    end_line: int
    end_column: int
    """The column after the value's last character."""
    span: tuple[int, int]
    """`document[start:end]` is the value, whether the document is text or bytes."""
    error: ErrorDetails
    """The matching item of `ValidationError.errors()`."""

    @property
    def loc(self) -> tuple[int | str, ...]:
        return self.error['loc']


class Place(NamedTuple):
    """A `Location` without its error."""

    line: int
    column: int
    end_line: int
    end_column: int
    span: tuple[int, int]


class ErrorPath(NamedTuple):
    """What the extension needs to find an error's input in a document."""

    error_type: str
    input: Any
    path: Sequence[int | str | list[Path]]
    """A list stands for a field that may have any of its paths."""
    certain: int | None
    """How many items of the path lie above any validator function. None if the path is a `loc`, with its labels."""


class AnyValidationError(Protocol):
    """To a type checker, `pydantic.ValidationError` is pydantic-core's class even where it is tamis's."""

    def error_count(self) -> int: ...


def locate(error: AnyValidationError, document: str | bytes | bytearray, target: Any = None) -> list[Location]:
    """The place of each error in the JSON that `validate_json` was given, in the order of `error.errors()`.

    A missing field is located at the object that lacks it, and malformed JSON at the character that breaks it.
    An error that was pickled, or that pydantic-core raised, is placed more exactly if its `target` type is given.
    """
    if not isinstance(error, ValueError) or not hasattr(error, 'from_exception_data'):
        raise TypeError(f"locate needs pydantic's ValidationError, not {type(error)!r}")
    if not isinstance(document, (str, bytes, bytearray, memoryview)):
        raise TypeError(f'document must be the str or bytes that was validated, not {type(document).__name__}')
    record = getattr(error, '_record', None)
    if record is not None and record != document:
        raise ValueError('this error is about one record of a stream: call locate() on its Rejected')
    reader = None if target is None else locs.LocReader(Schema.of(validator_of(target)))
    places = places_of(error, document, outer_items=0 if record is None else 1, loc_reader=reader)
    return [Location(*place, details) for place, details in zip(places, error.errors(), strict=True)]  # type: ignore[attr-defined]


def places_of(
    error: Any, document: str | bytes | bytearray, outer_items: int = 0, loc_reader: locs.LocReader | None = None
) -> list[Place]:
    """The first `outer_items` of each `loc` name the document itself."""
    errors = error.errors(include_url=False, include_context=False)
    if loc_reader is None:
        paths = [ErrorPath(each['type'], each['input'], each['loc'][outer_items:], None) for each in errors]
    else:
        paths = list(map(path_in_data, errors, loc_reader.places(errors, outer_items)))
    return places_at(paths, document, error)


def places_at(paths: list[ErrorPath], document: str | bytes | bytearray, error: object = None) -> list[Place]:
    """If the paths are those of an error of tamis's, that error knows the places best."""
    encoded = document.encode('utf-8', 'surrogatepass') if isinstance(document, str) else bytes(document)
    return [Place(*place) for place in _core.locate_errors(error, paths, encoded, isinstance(document, str))]


def path_in_data(details: Mapping[str, Any], place: locs.Place, below: Path = ()) -> ErrorPath:
    path: list[int | str | list[Path]] = []
    certain = 0
    for each in place.steps():
        if each.step is locs.Step.FIELD:
            path.append([each.items, *each.other_items])
        else:
            path += ['[key]'] if each.step is locs.Step.INTO_KEY else each.items
        if not each.is_transformed:
            certain = len(path)
    return ErrorPath(details['type'], details['input'], [*path, *below], certain)


def place_of_character(text: bytes, offset: int) -> Place:
    """The character that starts at `offset`, or one byte that starts none."""
    character = text[offset : offset + 4].decode('utf-8', 'surrogateescape')[:1]
    end = offset + len(character.encode('utf-8', 'surrogateescape'))
    return Place(*position_after(text[:offset]), *position_after(text[:end]), (offset, end))


def shift(line: int, column: int, origin_line: int, origin_column: int) -> tuple[int, int]:
    """A position in a piece of text, as one in the whole in which that piece starts at the origin."""
    return origin_line + line - 1, origin_column + column - 1 if line == 1 else column


def position_after(text: bytes) -> tuple[int, int]:
    last_line = text[text.rfind(b'\n') + 1 :]
    return text.count(b'\n') + 1, len(last_line.decode('utf-8', 'replace')) + 1
