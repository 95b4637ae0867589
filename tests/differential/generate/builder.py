"""The state of one schema's generation, and the table of the functions that generate each schema type."""

from collections.abc import Callable
from typing import NamedTuple

from ..older_cores import NEEDS_USUAL_CLASSES, UNKNOWN_TYPES
from .dice import BOOLS, dict_source, quoted, words
from .hooks import serialization
from .inputs import Writer

CONFIG = {
    'title': quoted('Title'),
    'strict': BOOLS,
    'extra_fields_behavior': quoted('allow forbid ignore'),
    'typed_dict_total': BOOLS,
    'from_attributes': BOOLS,
    'loc_by_alias': BOOLS,
    'revalidate_instances': quoted('always never subclass-instances'),
    'validate_default': BOOLS,
    'str_max_length': ('2', '10'),
    'str_min_length': ('0', '2'),
    'str_strip_whitespace': BOOLS,
    'str_to_lower': BOOLS,
    'str_to_upper': BOOLS,
    'allow_inf_nan': BOOLS,
    'ser_json_timedelta': quoted('iso8601 float'),
    'ser_json_temporal': quoted('iso8601 seconds milliseconds'),
    'ser_json_bytes': quoted('utf8 base64 hex'),
    'ser_json_inf_nan': quoted('null constants strings'),
    'val_json_bytes': quoted('utf8 base64 hex'),
    'val_temporal_unit': quoted('infer seconds milliseconds'),
    'hide_input_in_errors': BOOLS,
    'validation_error_cause': BOOLS,
    'coerce_numbers_to_str': BOOLS,
    'regex_engine': quoted('rust-regex python-re'),
    'cache_strings': words("True | False | 'all' | 'keys' | 'none'"),
    'validate_by_alias': ('True', 'True', 'False'),
    'validate_by_name': ('True', 'True', 'False'),
    'serialize_by_alias': BOOLS,
    'polymorphic_serialization': BOOLS,
    'url_preserve_empty_path': BOOLS,
}


class Shape(NamedTuple):
    """A schema's source, and a function that writes an input for it."""

    source: str
    write: Callable[[Writer], str]
    # For records: the shapes of the fields, and the name of the class.
    fields: dict[str, 'Shape'] | None = None
    class_name: str | None = None
    # For a model's fields: their own setting, as source.
    extra_behavior: str | None = None


GENERATORS = {}
LEAVES = []
BRANCHES = []
HOOKED = ('function-before', 'function-after', 'function-wrap', 'function-plain', 'call')
BARE_FIELDS = ('model-fields', 'dataclass-args')


def generates(*types, weight=1, leaf=False):
    def register(function):
        for name in types:
            GENERATORS[name] = function
            (LEAVES if leaf else BRANCHES).extend([name] * weight * (name not in UNKNOWN_TYPES))
        return function

    return register


class Builder:
    def __init__(self, dice):
        self.dice = dice
        # Plain schemas and those without hooks take an engine's fast paths, so each is common.
        self.fussiness = dice.pick((0.0, 0.05, 0.15, 0.3))
        self.hooked = dice.chance(0.6)
        self.levels_left = dice.pick((0, 1, 1, 1, 2, 2, 2, 3, 3))
        self.references = []
        self.references_made = 0
        self.names_made = 0
        self.is_wide = False
        # The few other schemas are only validated.
        self.has_usual_classes = NEEDS_USUAL_CLASSES and dice.chance(0.9)

    def name(self, prefix):
        self.names_made += 1
        return f'{prefix}{self.names_made}'

    def hook(self, functions):
        return f'hook({self.name("f")!a}, {self.dice.pick(functions)})'

    def rarely(self):
        """Whether to make a mistake in the schema."""
        return self.dice.chance(0.01)

    def sometimes(self):
        return self.dice.chance(self.fussiness)

    def options(self, **table):
        return self.dice.options(self.fussiness, table)

    def config(self):
        return dict_source(self.dice.options(self.dice.pick((0.04, 0.1, 0.25)), CONFIG))

    def source(self, kind, /, *, is_within_class=False, **entries):
        """A schema's source, at times with a custom serialization."""
        may_customize = self.hooked and not (is_within_class and self.has_usual_classes)
        if 'serialization' not in entries and may_customize and self.dice.chance(self.fussiness / 2):
            entries['serialization'] = serialization(self)
        return dict_source({'type': ascii(kind), **entries})

    def shape(self, kind=None):
        dice = self.dice
        if kind is None:
            if self.references and dice.chance(0.2):
                kind = 'definition-ref'
            elif self.levels_left > 0 and (self.names_made == 0 or dice.chance(0.65)):
                kind = dice.pick(BRANCHES)
            else:
                kind = dice.pick(LEAVES)
            if (kind in HOOKED and not self.hooked) or (kind in BARE_FIELDS and self.has_usual_classes):
                return self.shape()
        self.levels_left -= 1
        shape = GENERATORS[kind](self, kind)
        self.levels_left += 1
        return shape

    def leaf(self):
        return self.shape(self.dice.pick(LEAVES[:-1]) if self.dice.chance(0.3) else self.dice.pick(('int', 'str')))

    def optional_shape(self, entries, key, make=None):
        """Usually a shape, which is noted in `entries`; else the shape that a missing schema stands for."""
        if self.dice.chance(0.12):
            return ANYTHING
        shape = (make or self.shape)()
        entries[key] = shape.source
        return shape


ANYTHING = Shape("{'type': 'any'}", Writer.anything)
