"""Turns a value into text that holds its type and whole content, and is the same for both engines' classes."""

import builtins
import re
from collections import deque
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from uuid import UUID

from .objects import MyIterable, MyMapping, Obj, Point, Unprintable
from .older_cores import CORE
from .records import Model, Record

PLAIN = frozenset({type(None), bool, int, float, complex, str, bytes, date, timedelta, Decimal, Fraction, type})
# Nothing is an instance of an empty tuple.
FROZENDICT = getattr(builtins, 'frozendict', ())
MODEL_SLOTS = ('__pydantic_fields_set__', '__pydantic_extra__', '__pydantic_private__')
INFO_ATTRIBUTES = {
    'ValidationInfo': ('config', 'context', 'data', 'field_name', 'mode'),
    'SerializationInfo': (
        *('mode', 'include', 'exclude', 'context', 'by_alias', 'exclude_unset', 'exclude_defaults', 'exclude_none'),
        *('exclude_computed_fields', 'round_trip', 'serialize_as_any', 'field_name'),
        *(() if 'FewerSchemaOptions' in CORE.quirks else ('polymorphic_serialization',)),
    ),
}
HANDLERS = ('ValidatorCallable', 'AssignmentValidatorCallable', 'SerializationCallable')
LAZY_ITERATORS = ('ValidatorIterator', 'SerializationIterator')
URL_ATTRIBUTES = ('scheme', 'path', 'query', 'fragment')
MOST_LAZY_ITEMS = 50
# An address, also where the shortening of a long repr has cut it.
ADDRESS = re.compile(r'0x[0-9a-f]{6,}|(?<=at )0x?[0-9a-f]*(?=\.\.\.)|(?<=\.\.\.)x?[0-9a-f]+(?=>)', re.IGNORECASE)


class Describer:
    """With `identities`, a mutable object met before is named, not repeated: that shows what is shared or copied."""

    def __init__(self, *, identities=False):
        self.identities = identities
        self.drain = False
        self.seen = {}

    def __call__(self, value):
        kind = type(value)
        if kind in PLAIN:
            return repr(value)
        if isinstance(value, (tuple, frozenset, FROZENDICT)):
            return self.content(value, kind.__name__)
        if not isinstance(value, (list, dict, set, deque, Record, Obj, Point, MyMapping, MyIterable)):
            return self.leaf(value, kind.__name__)
        if id(value) in self.seen:
            return f'<{kind.__name__} #{self.seen[id(value)][0]}>'
        # The object is kept so that its id is not reused.
        self.seen[id(value)] = (len(self.seen), value)
        text = self.content(value, kind.__name__)
        if not self.identities:
            del self.seen[id(value)]
        return text

    def content(self, value, name):
        if isinstance(value, (dict, FROZENDICT)):
            entries = ', '.join([f'{self(key)}: {self(item)}' for key, item in value.items()])
            return f'{{{entries}}}' if name == 'dict' else f'{name}({{{entries}}})'
        if isinstance(value, (list, tuple, deque)):
            items = ', '.join([self(item) for item in value])
            if name == 'list':
                return f'[{items}]'
            return f'{name}({items}; maxlen={value.maxlen})' if isinstance(value, deque) else f'{name}({items})'
        if isinstance(value, (set, frozenset)):
            return f'{name}({", ".join(sorted(map(Describer(), value)))})'
        if isinstance(value, Model):
            slots = ', '.join([self(getattr(value, slot, ...)) for slot in MODEL_SLOTS])
            return f'{name}({self(value.__dict__)}, {slots})'
        return f'{name}({self(value.state() if isinstance(value, Record) else vars(value))})'

    def leaf(self, value, name):
        if isinstance(value, (datetime, time)):
            return f'{name}({value.isoformat()}, {type(value.tzinfo).__name__}, {value.tzinfo!r}, fold={value.fold})'
        if isinstance(value, UUID):
            return f'{name}({value}, {value.is_safe})'
        if isinstance(value, Enum):
            return repr(value)
        if isinstance(value, BaseException):
            return f'{name}({text_of(value)!r})'
        if name in INFO_ATTRIBUTES:
            return f'{name}({", ".join([f"{key}={self(getattr(value, key, ...))}" for key in INFO_ATTRIBUTES[name]])})'
        if name in LAZY_ITERATORS and self.drain:
            return f'{name}({self.drained(value)})'
        if name in HANDLERS or name in LAZY_ITERATORS or isinstance(value, Unprintable):
            return name
        if name == 'ArgsKwargs':
            return f'{name}({self(value.args)}, {self(value.kwargs)})'
        if name == 'Some':
            return f'{name}({self(value.value)})'
        if name in ('Url', 'MultiHostUrl'):
            hosts = (
                value.hosts() if name == 'MultiHostUrl' else (value.username, value.password, value.host, value.port)
            )
            return f'{value!r}{hosts}{[getattr(value, key) for key in URL_ATTRIBUTES]}{value.unicode_string()}'
        return f'{name}({attempt(repr, value)})'

    def drained(self, iterator):
        items = []
        for _ in range(MOST_LAZY_ITEMS):
            try:
                items.append(self(next(iterator)))
            except StopIteration:
                break
            except Exception as error:
                items.append(f'raises {self(error)}')
                break
        return f'{", ".join(items)}; index={iterator.index}'


def attempt(function, *args, **kwargs):
    """The result, or text that says how the call failed. A Rust panic is not an `Exception`."""
    try:
        return function(*args, **kwargs)
    except KeyboardInterrupt:
        raise
    except BaseException as error:
        return f'<failed with {type(error).__name__}: {error}>'


def without_addresses(text):
    return ADDRESS.sub('', text)


def text_of(error):
    return attempt(str, error)


def describe(value):
    return Describer()(value)
