"""Random types, and random documents for each: valid, or with wrong values in them."""

import dataclasses
import datetime as dt
import enum
import json
from collections import OrderedDict, defaultdict, deque
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Annotated, Any, Literal, NamedTuple, Optional, Union

from pydantic import (
    AfterValidator,
    AliasChoices,
    AliasPath,
    BeforeValidator,
    ConfigDict,
    Field,
    OnErrorOmit,
    RootModel,
    SecretStr,
    StringConstraints,
    WrapValidator,
    create_model,
    model_validator,
    with_config,
)
from typing_extensions import NotRequired, TypedDict

WORDS = ['', 'a', 'Plan b', ' pad ', 'né', '日本', '😀!', 'a"b\\c', 'x\ny\t', '{[,:]}', '\x00\u2028', '```']
WRONG = [None, True, -3, 1.5, 'wrong', [], [1, 'x'], {}, {'k': [None]}]


class Colour(enum.Enum):
    RED = 'red'
    REDDISH = 'reddish'


class Kind(NamedTuple):
    annotation: Any
    draw: Callable[[], Any]
    """Gives data that is valid, unless the generator is spoiling some."""


class Generator:
    def __init__(self, rng):
        self.rng = rng
        self._made = defaultdict(list)
        self.spoil_rate = 0
        self.calls = 0
        """Of field validators."""
        self.model_calls = 0
        self.may_wait = False
        """Whether some value may be left for `finish()`."""

    def text(self, kind):
        rng = self.rng
        spacing = rng.choice([{}, {'separators': (',', ':')}, {'indent': 1}, {'separators': (' ,\r\n', '\t: ')}])
        return json.dumps(kind.draw(), ensure_ascii=rng.random() < 0.5, **spacing) + rng.choice(['\n', ' '])

    def kind(self, depth):
        makers = [self.scalar]
        if depth > 0:
            makers = [self.scalar, self.array, self.array, self.mapping, self.optional, self.hooked, self.union]
            makers += [self.model, self.model, self.typed_dict, self.dataclass, self.tagged, self.root]
        earlier = self._made[depth]
        # A type that is used twice becomes a definition.
        if earlier and self.rng.random() < 0.2:
            return self.rng.choice(earlier)
        annotation, draw = self.rng.choice(makers)(depth - 1)
        kind = Kind(annotation, lambda: self.rng.choice(WRONG) if self.rng.random() < self.spoil_rate else draw())
        earlier.append(kind)
        return kind

    def scalar(self, depth):
        annotation, values = self.rng.choice(
            [
                *[(str, WORDS)] * 4,
                (Annotated[str, StringConstraints(strip_whitespace=True, to_upper=True, max_length=9)], WORDS),
                (SecretStr, WORDS),
                (int, [0, 25, -250, '7', 10**25]),
                (Annotated[int, Field(ge=20)], [25, 2500]),
                (float, [2.5, -1e-30, 25, float('inf')]),
                (Decimal, ['1.10', 12.25]),
                (bool, [True, False]),
                (dt.date, ['2024-02-29']),
                (Literal['on', 'once', 1], ['on', 'once', 1]),
                (Colour, ['red', 'reddish']),
                (Any, [*WRONG, {'deep': [{'er': 'né'}, 2.5]}]),
            ]
        )
        return annotation, lambda: self.rng.choice(values)

    def several(self, draw, most=3):
        return [draw() for _ in range(self.rng.randint(0, most))]

    def array(self, depth):
        item, other = self.kind(depth), self.kind(0)
        form = self.rng.choice(['list', 'list', 'short', 'omitting', 'pair', 'tuple', 'deque', 'sequence', 'set'])
        if form == 'pair':
            return tuple[item.annotation, other.annotation], lambda: [item.draw(), other.draw()]
        if form == 'set':
            item = Kind(
                *self.rng.choice([(str, lambda: self.rng.choice(WORDS)), (int, lambda: self.rng.choice([1, '1']))])
            )
        if form == 'short':
            annotation = Annotated[list[item.annotation], Field(min_length=1, max_length=2)]
            return annotation, lambda: self.several(item.draw) if self.spoil_rate else [item.draw()]
        if form == 'omitting':
            self.may_wait = True
            return list[OnErrorOmit[item.annotation]], lambda: self.several(item.draw)
        if form == 'tuple':
            return tuple[item.annotation, ...], lambda: self.several(item.draw)
        outer = {'list': list, 'deque': deque, 'sequence': Sequence, 'set': self.rng.choice([set, frozenset])}[form]
        return outer[item.annotation], lambda: self.several(item.draw)

    def mapping(self, depth):
        value = self.kind(depth)
        key, keys = self.rng.choice([(str, WORDS), (int, ['1', '25']), (Colour, ['red', 'reddish'])])

        def draw():
            choices = [*keys, 'bad key'] if self.spoil_rate else keys
            return {name: value.draw() for name in self.several(lambda: self.rng.choice(choices))}

        return self.rng.choice([dict, dict, OrderedDict])[key, value.annotation], draw

    def optional(self, depth):
        inner = self.kind(depth)
        return Optional[inner.annotation], lambda: None if self.rng.random() < 0.3 else inner.draw()  # noqa: UP045

    def hooked(self, depth):
        inner = self.kind(depth)

        def count(value):
            self.calls += 1
            return value

        def after(value, info):
            return [info.field_name, count(value)]

        # A value that has been through a function before is read as Python's, which makes no difference to these types.
        hook = self.rng.choice(
            [AfterValidator(after), BeforeValidator(count), WrapValidator(lambda value, inner: inner(count(value)))]
        )
        return Annotated[inner.annotation, hook], inner.draw

    def union(self, depth):
        members = [self.kind(depth), self.kind(depth)]
        return Union[members[0].annotation, members[1].annotation], lambda: self.rng.choice(members).draw()  # noqa: UP007

    def root(self, depth):
        inner = self.kind(depth)
        return RootModel[inner.annotation], inner.draw

    def fields(self, depth):
        """For each name: its kind, whether it is required, its alias, and the ways to put its value in an object."""
        fields = {}
        for name in 'abcd'[: self.rng.randint(1, 4)]:
            upper = name.upper()
            alias, ways = self.rng.choice(
                [
                    *[(None, [lambda value, name=name: {name: value}])] * 4,
                    (upper, [lambda value, key=upper: {key: value}]),
                    (AliasPath(upper, 1, 'x'), [lambda value, key=upper: {key: [{'x': 0}, {'y': [], 'x': value}]}]),
                    (
                        AliasChoices(upper, AliasPath(name, 0)),
                        [lambda value, key=upper: {key: value}, lambda value, key=name: {key: [value, 0]}],
                    ),
                ]
            )
            fields[name] = (self.kind(depth), self.rng.random() < 0.6, alias, ways)
        return fields

    def record(self, fields, extra, **fixed):
        """A function that draws an object, with its keys in any order."""

        def draw():
            members = list(fixed.items())
            for kind, is_required, _, ways in fields.values():
                if self.rng.random() < (1 - self.spoil_rate if is_required else 0.7):
                    count = 1 if extra != 'ignore' else self.rng.randint(1, len(ways))
                    for way in self.rng.sample(ways, count):
                        members += way(kind.draw()).items()
            if self.rng.random() < (self.spoil_rate if extra == 'forbid' else 0.3):
                members.append(('more', self.rng.choice(WRONG)))
            self.rng.shuffle(members)
            return dict(members)

        return draw

    def config(self):
        rng = self.rng
        extra = rng.choice(['ignore', 'ignore', 'allow', 'forbid'])
        return ConfigDict(extra=extra, loc_by_alias=rng.random() < 0.8, str_to_lower=rng.random() < 0.1)

    def model(self, depth, tag=None):
        fields, config = self.fields(depth), self.config()
        definitions = {
            name: (kind.annotation, Field(... if is_required else None, validation_alias=alias))
            for name, (kind, is_required, alias, _) in fields.items()
        }
        validators = {}
        if self.rng.random() < 0.15:
            self.may_wait = True

            def count(value):
                self.model_calls += 1
                return value

            validators['count'] = model_validator(mode=self.rng.choice(['after', 'after', 'before']))(count)
        if tag is not None:
            definitions['kind'] = (Literal[tag], ...)
        model = create_model('Model', __config__=config, __validators__=validators, **definitions)
        return Kind(model, self.record(fields, config['extra'], **({} if tag is None else {'kind': tag})))

    def tagged(self, depth):
        members = [self.model(depth, tag) for tag in self.rng.choice([('x', 'xy'), (1, 12)])]
        union = Annotated[members[0].annotation | members[1].annotation, Field(discriminator='kind')]

        def draw():
            drawn = self.rng.choice(members).draw()
            return {**drawn, 'kind': 'other'} if self.rng.random() < self.spoil_rate else drawn

        return union, draw

    def typed_dict(self, depth):
        fields, config = self.fields(depth), self.config()
        annotations = {}
        for name, (kind, is_required, alias, _) in fields.items():
            annotation = Annotated[kind.annotation, Field(validation_alias=alias)]
            annotations[name] = annotation if is_required else NotRequired[annotation]
        return with_config(config)(TypedDict('Typed', annotations)), self.record(fields, config['extra'])

    def dataclass(self, depth):
        fields, config = self.fields(depth), self.config()
        definitions = [
            (
                name,
                Annotated[kind.annotation, Field(validation_alias=alias)],
                dataclasses.field() if is_required else dataclasses.field(default=None),
            )
            for name, (kind, is_required, alias, _) in fields.items()
        ]
        cls = with_config(config)(dataclasses.make_dataclass('Data', definitions, kw_only=True))
        return cls, self.record(fields, config['extra'])
