"""A mistake in the input: one of its errors, or one error that stands for those of several members of a union."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from .._schema.fields import Path, alias_paths
from .._schema.locs import Place
from .._schema.marks import NO_MATCH
from .._schema.walk import Node

_LEAD = 'Input should be '
_ABSENT = object()


@dataclass(slots=True, eq=False)
class Mistake:
    details: dict[str, Any]
    """As in `errors()`. Its `loc` becomes the path in the data last of all."""
    source: int
    """The index in `errors()` of the error that it is, or of the first that it stands for."""
    place: Place
    below: Path = ()
    """What leads on from the place, as to the tag of a tagged union."""
    member: str | None = None
    """The name of the innermost member that was chosen on the way."""
    left_out: int = 0
    """How many other members were on the way."""
    is_doubtful: bool = False
    """Whether it would be no mistake if another member was meant."""


def either(words: Sequence[str]) -> str:
    *others, last = dict.fromkeys(words)
    return f'{", ".join(others)} or {last}' if others else last


def literal_error(values: Iterable[object], given: object) -> dict[str, Any]:
    expected = either([repr(value) for value in values])
    return {'type': 'literal_error', 'loc': (), 'msg': _LEAD + expected, 'input': given, 'ctx': {'expected': expected}}


def accepting(choices: Iterable[Mapping[str, Any] | str], given: object) -> dict[str, Any]:
    """An error that lists each choice: the name of a class, or the error of a member that refused the value."""
    listed: dict[str, dict[str, Any]] = {}
    for choice in choices:
        if isinstance(choice, str):
            choice = {'type': 'literal_error', 'msg': _LEAD + choice, 'ctx': {'expected': choice}}
        listed.setdefault(_phrase(choice), {key: choice[key] for key in ('type', 'msg', 'ctx') if key in choice})
    expected = either(list(listed))
    message = _LEAD + expected if all(each['msg'].startswith(_LEAD) for each in listed.values()) else None
    return {
        'type': NO_MATCH,
        'loc': (),
        'msg': message or ', or '.join(each['msg'] for each in listed.values()),
        'input': given,
        'ctx': {'expected': expected, 'choices': list(listed.values())},
    }


def _phrase(details: Mapping[str, Any]) -> str:
    """`a valid integer`, without a parser's reason."""
    phrase: str = details['msg'].removeprefix(_LEAD)
    return phrase.partition(', ')[0] if details['type'].endswith('_parsing') else phrase


def at_the_tag(mistake: Mistake, union: Node) -> None:
    """Moves the error of a tagged union's tag from the whole value to the tag, and lists the tags that are allowed."""
    details = mistake.details
    whole = details.get('input')
    if callable(union['discriminator']):
        # The function is not called. If just one key has the tag that it found, that is where it found it.
        items = whole.items() if type(whole) is dict and 'tag' in details['ctx'] else ()
        paths: list[Path] = [(key,) for key, value in items if type(value) is str and value == details['ctx']['tag']]
        if len(paths) != 1:
            return
    else:
        paths = alias_paths(union['discriminator'])
    found = ((path, tag) for path in paths if (tag := _value_at(whole, path)) is not _ABSENT)
    mistake.below, tag = next(found, (paths[-1], whole))
    allowed = literal_error(union['choices'], tag)
    if details['type'] == 'union_tag_invalid':
        mistake.details = allowed
    else:
        mistake.details = {**details, 'msg': f'Field required, and should be {allowed["ctx"]["expected"]}'}
        mistake.details['ctx'] = {**details['ctx'], **allowed['ctx']}


def _value_at(value: Any, path: Path) -> Any:
    """Only plain data is read, so that none of the user's code runs."""
    for item in path:
        if isinstance(value, dict):
            value = dict.get(value, item, _ABSENT)
        elif type(value) in (list, tuple) and isinstance(item, int) and -len(value) <= item < len(value):
            value = value[item]
        else:
            return _ABSENT
    return value
