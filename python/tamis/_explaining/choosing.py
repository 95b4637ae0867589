"""Chooses, for each union and from the inside out, the member that the input was meant for.

A member whose tag is wrong loses to one whose tag is right. Among the rest, the nearest is the one that needs the least
change to the input, by the costs below.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

from .._schema.fields import FIELD_LISTS, Path, alias_paths
from .._schema.locs import Container, LocReader, Place, Step
from .._schema.names import name_of
from .mistakes import Mistake, accepting, at_the_tag, literal_error

# A model validator or a rule refused an object whose fields are all valid.
_REFUSED_WHOLE = 0.5
_WRONG_VALUE = 1.0
# One missing field costs half of this, and no number of them costs all: an object lacks the more, the less it is like.
_MISSING_FIELDS = 2.4
# A key of the input that another member has a field for.
_UNKNOWN_KEY = 2.0
_WRONG_TAG = 3.0
# A container is refused outright, though another member went into it. Each error that is inside it adds to this.
_WRONG_SHAPE = 6.0

_TYPE_ERRORS = ('none_required', 'is_instance_of', 'is_subclass_of', 'missing_sentinel_error', 'needs_python_object')
_NUMBER_PARSING = ('int_parsing', 'float_parsing', 'bool_parsing', 'decimal_parsing')
_TAG_ERRORS = ('union_tag_invalid', 'union_tag_not_found')
_CHOICE_ERRORS = ('literal_error', 'enum')


class _Fit(IntEnum):
    """How far a member got with the value."""

    RIGHT_TYPE = 0
    UNREADABLE = 1
    WRONG_TYPE = 2


@dataclass(slots=True, eq=False)
class _Value:
    """A value of the input, and what all members together have shown of it."""

    inner: dict[str | int, _Value] = field(default_factory=dict)
    errors_inside: int = 0
    given: Any = None
    """The object itself, if an error has it as its input."""
    keys: set[Any] = field(default_factory=set)
    """Those that it is known to have."""
    keys_with_fields: set[str | int] = field(default_factory=set)

    def at(self, path: Path) -> _Value:
        value = self
        for item in path:
            value = value.inner.get(item) or value.inner.setdefault(item, _Value())
        return value


@dataclass(slots=True, eq=False)
class _Outcome:
    """What is left of the errors at a place and within it, once its unions are decided."""

    place: Place
    mistakes: list[Mistake]
    cost: float = 0
    fit: _Fit = _Fit.RIGHT_TYPE
    record: Container | None = None
    """The node with fields that read the value, if one did."""
    members: list[_Outcome] = field(default_factory=list)
    """If the place is a union, for an outer one to choose among, as it may be that union's member."""


def find_mistakes(reader: LocReader, errors: Sequence[Mapping[str, Any]], skip: int = 0) -> list[Mistake]:
    """The mistakes that `errors()` shows, best first. Each `loc` starts with `skip` items that are not the schema's."""
    mistakes = _Chooser(reader, errors, reader.tree(errors, skip)).choose()
    for mistake in mistakes:
        mistake.details['loc'] = (*errors[mistake.source]['loc'][:skip], *mistake.place.path(), *mistake.below)
    return sorted(mistakes, key=lambda mistake: (mistake.is_doubtful, mistake.source))


class _Chooser:
    def __init__(self, reader: LocReader, errors: Sequence[Mapping[str, Any]], places: list[Place]) -> None:
        self.reader = reader
        self.errors = errors
        self.places = places
        self.values: dict[Place, _Value] = {}
        self.outcomes: dict[Place, _Outcome] = {}
        # These two are by the id of a node with fields.
        self._keys: dict[int, frozenset[str | int]] = {}
        self._literals: dict[int, dict[Path, list[Any]]] = {}

    def choose(self) -> list[Mistake]:
        for place in self.places:
            self.observe(place)
        inside: dict[Place, int] = {}
        for place in reversed(self.places):
            inside[place] = len(place.errors) + sum(map(inside.pop, place.children))
            if place.items and place.parent is not None:
                self.values[place.parent].errors_inside += inside[place]
        for place in reversed(self.places):
            self.outcomes[place] = self.outcome(place, [self.outcomes.pop(child) for child in place.children])
        root = self.outcomes[self.places[0]]
        self.decide(root)
        return root.mistakes

    def observe(self, place: Place) -> None:
        outer = _Value() if place.parent is None else self.values[place.parent]
        value = self.values[place] = outer.at(place.items)
        if place.items and not self.is_missing(place):
            outer.keys.add(place.items[0])
        for index in place.errors:
            # The input of a missing field's error is the object that lacks it.
            holder = outer if self.is_missing(place) else value
            if holder.given is None and 'input' in self.errors[index]:
                holder.given = self.errors[index]['input']
                if isinstance(holder.given, dict):
                    holder.keys.update(dict.keys(holder.given))
        if (record := self.record_at(place)) is not None:
            value.keys_with_fields |= self.keys_of(record)
        elif place.step is Step.MEMBER:
            discriminator = self.reader.containers(place.schema, place.config)[0].node.get('discriminator')
            value.keys_with_fields.update(
                path[0] for path in alias_paths(None if callable(discriminator) else discriminator)
            )

    def is_missing(self, place: Place) -> bool:
        return bool(place.errors) and self.errors[place.errors[0]]['type'].startswith('missing') and bool(place.items)

    def record_at(self, place: Place) -> Container | None:
        container = place.children[0].container if place.children else None
        if container is None and place.step is Step.MEMBER:
            container = self.reader.containers(place.schema, place.config)[0]
        return container if container and container.node['type'] in FIELD_LISTS else None

    def keys_of(self, record: Container) -> frozenset[str | int]:
        if id(record.node) not in self._keys:
            self._keys[id(record.node)] = frozenset(path[0] for path in self.reader.fields(record))
        return self._keys[id(record.node)]

    def literals_of(self, record: Container | None) -> dict[Path, list[Any]]:
        """The values of each `Literal` field."""
        if record is not None and id(record.node) not in self._literals:
            nodes = (
                (path, self.reader.containers(each.schema, record.config)[0].node)
                for path, each in self.reader.fields(record).items()
            )
            self._literals[id(record.node)] = {path: node['expected'] for path, node in nodes if 'expected' in node}
        return {} if record is None else self._literals[id(record.node)]

    def outcome(self, place: Place, inner: list[_Outcome]) -> _Outcome:
        outcome = _Outcome(place, [], record=self.record_at(place))
        for index in place.errors:
            self.add_error(outcome, index)
        missing = 0
        for child in inner:
            if child.place.step is Step.MEMBER:
                # The members of a union within a union all compete with each other.
                outcome.members += child.members if child.members and not child.mistakes else [self.decide(child)]
                continue
            outcome.mistakes += self.decide(child).mistakes
            if child.place.step is Step.TAG:
                self.attribute(child, left_out=0)
            is_missing = self.is_missing(child.place)
            missing += is_missing
            outcome.cost += 0 if is_missing else child.cost
        outcome.cost += _MISSING_FIELDS * missing / (missing + 1)
        if outcome.record is not None and outcome.fit is _Fit.RIGHT_TYPE:
            value = self.values[place]
            unknown = (value.keys & value.keys_with_fields) - self.keys_of(outcome.record)
            outcome.cost += _UNKNOWN_KEY * len(unknown)
        return outcome

    def add_error(self, outcome: _Outcome, index: int) -> None:
        place, details = outcome.place, self.errors[index]
        kind = details['type']
        mistake = Mistake(dict(details), index, place)
        outcome.mistakes.append(mistake)
        containers = self.reader.containers(place.schema, place.config)
        node = containers[0].node
        if kind.endswith('_type') or kind in _TYPE_ERRORS:
            outcome.fit = _Fit.WRONG_TYPE
        elif kind in _CHOICE_ERRORS:
            is_text = isinstance(details.get('input'), str)
            outcome.fit = _Fit.UNREADABLE if is_text == ("'" in details['msg']) else _Fit.WRONG_TYPE
        elif kind.endswith('_parsing'):
            outcome.fit = _Fit.UNREADABLE

        if kind in _TAG_ERRORS and node['type'] == 'tagged-union':
            at_the_tag(mistake, node)
            outcome.cost += _WRONG_TAG
        elif kind == 'literal_error' and len(node.get('expected', ())) == 1:
            outcome.cost += _WRONG_TAG
        elif self.values[place].errors_inside and (outcome.fit or kind in ('too_long', 'too_short')):
            outcome.cost += _WRONG_SHAPE + self.values[place].errors_inside
        elif outcome.record is not None and not outcome.fit and not containers[0].is_transformed:
            outcome.cost += _REFUSED_WHOLE
        else:
            outcome.cost += _WRONG_VALUE

    def decide(self, outcome: _Outcome) -> _Outcome:
        """If its place is a union, adds the mistakes that stand for that."""
        if members := outcome.members:
            outcome.members = []
            contenders = self.contenders(members)
            nearest = self.nearest(contenders)
            outcome.mistakes += self.unknown_tag(nearest[0], contenders) or self.mistakes_of(
                nearest, members, outcome.place
            )
            outcome.cost += nearest[0].cost
            outcome.fit = nearest[0].fit
        return outcome

    def contenders(self, members: list[_Outcome]) -> list[_Outcome]:
        """Those that neither the value's type nor its tags rule out."""
        best_fit = min(member.fit for member in members)
        left = [member for member in members if member.fit is best_fit]
        if best_fit is not _Fit.RIGHT_TYPE:
            # Any text is a number that cannot be read, so that says nothing.
            is_clear = len(left) == 1 and left[0].mistakes[0].details['type'] not in _NUMBER_PARSING
            return left if is_clear else members
        left = [each for each in left if any(inner.step is Step.TAG for inner in each.place.children)] or left
        for path, wrong in self.wrong_tags(left):
            if any(path in self.literals_of(each.record) and each not in wrong for each in left):
                left = [member for member in left if member not in wrong]
        return left

    def nearest(self, contenders: list[_Outcome]) -> list[_Outcome]:
        """More than one if there is a tie."""
        if any(member.fit for member in contenders):
            return sorted(contenders, key=lambda member: member.cost)
        value = self.values[contenders[0].place]
        if all(member.record for member in contenders) and value.keys.isdisjoint(value.keys_with_fields):
            return contenders  # No member has any of the input's keys.
        least = min(member.cost for member in contenders)
        return [member for member in contenders if member.cost - least < 1e-9]

    def wrong_tags(self, members: list[_Outcome]) -> list[tuple[Path, dict[_Outcome, Mistake]]]:
        """Each `Literal` field that tells members apart, with those in which it failed. The commonest is first."""
        failed: dict[Path, dict[_Outcome, Mistake]] = {}
        for member in members:
            for mistake in member.mistakes:
                is_own_field = mistake.place.parent is member.place and mistake.details['type'] == 'literal_error'
                if is_own_field and mistake.place.items in self.literals_of(member.record):
                    failed.setdefault(mistake.place.items, {})[member] = mistake
        tags = [(path, wrong) for path, wrong in failed.items() if self.is_tag(path, members)]
        return sorted(tags, key=lambda tag: -len(tag[1]))

    def is_tag(self, path: Path, members: list[_Outcome]) -> bool:
        """Whether most of the field's values belong to one member, or to some that are alike. A status's do not."""
        literals = (self.literals_of(member.record) for member in members)
        lists = {frozenset(map(repr, each[path])) for each in literals if path in each}
        uses = Counter(value for values in lists for value in values)
        return len(lists) > 1 and sum(uses.values()) < 1.5 * len(uses)

    def unknown_tag(self, nearest: _Outcome, contenders: list[_Outcome]) -> list[Mistake]:
        """One mistake that lists the allowed tags, if the nearest member's tag is wrong, as is then every other's."""
        for path, wrong in self.wrong_tags(contenders):
            if nearest in wrong:
                allowed = [tag for member in wrong for tag in self.literals_of(member.record)[path]]
                mistake = wrong[nearest]
                mistake.details |= literal_error(allowed, mistake.details.get('input'))
                return [mistake]
        return []

    def mistakes_of(self, nearest: list[_Outcome], members: list[_Outcome], union: Place) -> list[Mistake]:
        first = nearest[0]
        if len(nearest) == 1:
            self.attribute(first, left_out=len(members) - 1)
            for mistake in first.mistakes:
                mistake.is_doubtful |= mistake.details['type'] in ('missing', 'extra_forbidden')
            return first.mistakes
        by_value: dict[_Value, list[Mistake]] = {}
        for member in nearest:
            for mistake in member.mistakes:
                by_value.setdefault(self.values[mistake.place], []).append(mistake)
        value = self.values[union]
        agree = all(len({self.values[each.place] for each in member.mistakes}) == len(by_value) for member in nearest)
        if agree and value not in by_value and not value.keys.isdisjoint(value.inner):
            return [self.merged(same, left_out=len(members) - len(nearest)) for same in by_value.values()]
        choices = [self.as_choice(member) for member in (nearest if first.fit is _Fit.RIGHT_TYPE else members)]
        source = min(member.mistakes[0].source for member in nearest)
        return [Mistake(accepting(choices, value.given), source, union)]

    def merged(self, mistakes: list[Mistake], left_out: int) -> Mistake:
        """One for the mistakes that several members found in the same value."""
        first = mistakes[0]
        if any(each.details['msg'] != first.details['msg'] for each in mistakes):
            parts = (part for each in mistakes for part in each.details.get('ctx', {}).get('choices', [each.details]))
            first.details = accepting(parts, first.details.get('input'))
        first.left_out += left_out
        return first

    def as_choice(self, member: _Outcome) -> Mapping[str, Any] | str:
        """A class by its name, since in JSON all refuse a value in the same words."""
        mistake = member.mistakes[0]
        is_own = mistake.place is member.place and not mistake.below
        return mistake.details if is_own and member.record is None else self.name(member.place)

    def name(self, place: Place) -> str:
        container = self.reader.containers(place.schema, place.config)[0]
        node = container.node
        name = node.get('model_name') or node.get('dataclass_name')
        return name or name_of(node, self.reader.definitions, depth=3)

    def attribute(self, member: _Outcome, left_out: int) -> None:
        # A container's name, such as `list[union[...]]`, says less than the path does.
        is_named = member.record is not None or (left_out and '[' not in self.name(member.place))
        name = self.name(member.place) if is_named else None
        for mistake in member.mistakes:
            mistake.member = mistake.member or name
            mistake.left_out += left_out
