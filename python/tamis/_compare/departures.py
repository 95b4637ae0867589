"""The differences that docs/compatibility.md and docs/versions.md list.

The engine reports nearly all of them itself: see src/departures.rs. The rest are recognized here, each by what the
difference itself shows: pydantic-core's panics and wordings, and a few bugs of older cores.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from .._core import DepartureLog, _recursion_limit
from .._schema.walk import Node, nodes_in
from .differences import Difference, errors_of
from .engines import reference_is_at_most
from .recording import Recording
from .snapshots import Snapshot, class_of

_WRONG_TYPE = re.compile(r"argument '\w+': |(Type)?' (object )?(cannot be converted to|is not an instance of) '\w+'")


def _label(description: str, last_core: str | None) -> str | None:
    """How a report names a departure. None if the installed core no longer has the bug."""
    if last_core is None:
        return f'{description} (docs/compatibility.md)'
    return f'{description} (docs/versions.md)' if reference_is_at_most(last_core) else None


#: The engine's departures from the installed core, with their labels.
REPORTED = {name: label for name, *row in DepartureLog.table() if (label := _label(*row))}  # type: ignore[arg-type]


def _raised(snapshot: Snapshot, name: str) -> str | None:
    """The message, if the value is an exception of that class."""
    return str(snapshot.payload) if class_of(snapshot).__name__ == name else None


def _is_panic(difference: Difference, nodes: list[Node]) -> bool:
    return _raised(difference.expected, 'PanicException') is not None


def _is_deep_union(difference: Difference, nodes: list[Node]) -> bool:
    text = difference.actual
    is_deep = type(text) is bytes and text.count(b'[') + text.count(b'{') > _recursion_limit
    return is_deep and 'depth' in (_raised(difference.expected, 'PydanticSerializationError') or '')


def _words_warnings_argument(difference: Difference, nodes: list[Node]) -> bool:
    expected, actual = _raised(difference.expected, 'TypeError'), _raised(difference.actual, 'TypeError')
    return bool(expected and actual and 'warnings' in actual and actual.rpartition(': ')[2] in expected)


def _words_wrong_type(difference: Difference, nodes: list[Node]) -> bool:
    expected, actual = _raised(difference.expected, 'TypeError'), _raised(difference.actual, 'TypeError')
    return bool(expected and actual and _WRONG_TYPE.sub('', expected) == _WRONG_TYPE.sub('', actual))


def _only_errors(types: str, is_cause: Callable[[float], bool]) -> Callable[[Difference, list[Node]], bool]:
    """Recognizes that the engines differ in nothing but errors of these types, about numbers that are the cause."""

    def is_explained(error: dict[str, Any]) -> bool:
        try:
            is_number = type(error['input']) in (int, float, str)
            return is_number and re.fullmatch(types, error['type']) is not None and is_cause(float(error['input']))
        except (ValueError, OverflowError):
            return False

    def recognizes(difference: Difference, nodes: list[Node]) -> bool:
        sides = errors_of(difference.expected), errors_of(difference.actual)
        others = [
            [(each['type'], each['loc'], each['msg']) for each in side if not is_explained(each)] for side in sides
        ]
        return others[0] == others[1] and any(is_explained(error) for side in sides for error in side)

    return recognizes


def _lacks_url_default(difference: Difference, nodes: list[Node]) -> bool:
    are_urls = class_of(difference.expected).__name__ == class_of(difference.actual).__name__ in ('Url', 'MultiHostUrl')
    defaults = (node.get(f'default_{part}') for node in nodes for part in ('host', 'port', 'path'))
    added = (str(default) for default in defaults if default is not None)
    return are_urls and any(
        part in difference.actual.payload and part not in difference.expected.payload for part in added
    )


def _is_zero_multiple(difference: Difference, nodes: list[Node]) -> bool:
    return difference.kind == 'schema' and 'multiple_of' in difference.actual


def _warning_of(difference: Difference, side: Snapshot) -> str:
    """The warning of a dump, which is an exception under `warnings='error'`."""
    text = str(side) if difference.kind == 'warnings' else _raised(side, 'PydanticSerializationError') or ''
    return text if 'Pydantic serializer warnings' in text else ''


def _both_warn(difference: Difference, nodes: list[Node]) -> bool:
    return bool(_warning_of(difference, difference.expected) and _warning_of(difference, difference.actual))


def _counts_fields(difference: Difference, nodes: list[Node]) -> bool:
    return 'fields but got' in _warning_of(difference, difference.expected)


class _Recognized(NamedTuple):
    description: str
    last_core: str | None
    recognizes: Callable[[Difference, list[Node]], bool]


RECOGNIZED = (
    _Recognized('pydantic-core panics', None, _is_panic),
    _Recognized('a union adds no limit on depth', None, _is_deep_union),
    _Recognized('a wrong `warnings` argument is worded otherwise', None, _words_warnings_argument),
    _Recognized(
        'too large a time or duration is refused',
        '2.50.0',
        _only_errors('time(_delta)?_(parsing|type)', lambda number: abs(number) >= 2**31),
    ),
    _Recognized(
        'too late a timestamp is refused', '2.50.1', _only_errors(r'date\w*_parsing', lambda number: abs(number) > 2e13)
    ),
    _Recognized(
        'the least integer is a complex number',
        '2.50.1',
        _only_errors('complex_type', lambda number: number == -(2**63)),
    ),
    _Recognized("a URL's defaults are applied", '2.50.1', _lacks_url_default),
    _Recognized('a `TypeError` is worded otherwise', '2.50.1', _words_wrong_type),
    _Recognized('`multiple_of=0` is refused', '2.46.5', _is_zero_multiple),
    _Recognized('a warning has other lines', '2.41.5', _both_warn),
    _Recognized("a union's member may lack a field", '2.41.5', _counts_fields),
)


def labelled(differences: list[Difference], recording: Recording) -> list[Difference]:
    """The differences, with a departure's label on those that are recognized."""
    nodes = list(nodes_in(recording.instrumented)) if differences and recording.instrumented is not None else []

    def label(difference: Difference) -> str | None:
        labels = (_label(row.description, row.last_core) for row in RECOGNIZED if row.recognizes(difference, nodes))
        return next(filter(None, labels), None)

    return [difference._replace(departure=label(difference)) for difference in differences]
