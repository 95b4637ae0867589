"""The calls made on one generated schema."""

from ..case import Case
from . import containers, leaves, signatures, structures, wrappers  # noqa: F401 (they fill the table of generators)
from .builder import Builder
from .dice import BOOLS, Dice, keywords_source, pairs_source, quoted, words
from .hooks import FALLBACKS
from .inputs import HASHED_BY_ADDRESS, Writer, json_argument

CALLS_PER_SCHEMA = 24
CONTEXTS = ("{'user': 1}", "'context'")
PARTIAL = words("True | True | 'on' | 'trailing-strings' | 'trailing-strings' | 'off'")
VALIDATING = {
    'strict': ('True', *BOOLS),
    'extra': quoted('allow forbid ignore'),
    'context': CONTEXTS,
    'by_alias': ('True', *BOOLS),
    'by_name': ('True', *BOOLS),
}
VALIDATING_PYTHON = {**VALIDATING, 'from_attributes': ('True', *BOOLS)}
DUMPING_ANYTHING = {
    **dict.fromkeys(('by_alias', 'exclude_none', 'round_trip', 'serialize_as_any'), ('True', *BOOLS)),
    'polymorphic_serialization': BOOLS,
    'context': CONTEXTS,
    'fallback': [f"hook('fallback', {function})" for function in FALLBACKS],
}
DUMPING = {
    **DUMPING_ANYTHING,
    **dict.fromkeys(('exclude_unset', 'exclude_defaults', 'exclude_computed_fields'), ('True',)),
    'warnings': words("True | False | 'none' | 'warn' | 'error' | 'error'"),
}
DUMPING_BY_FUNCTION = {
    **DUMPING_ANYTHING,
    'timedelta_mode': quoted('iso8601 float'),
    'temporal_mode': quoted('iso8601 seconds milliseconds'),
    'bytes_mode': quoted('utf8 base64 hex'),
    'inf_nan_mode': quoted('null constants strings'),
    'serialize_unknown': ('True',),
}
LAYOUT = {'indent': ('0', '2'), 'ensure_ascii': ('True',)}
READING = {'allow_inf_nan': BOOLS, 'cache_strings': words("True | False | 'keys'"), 'allow_partial': PARTIAL}
FILTER_KEYS = words("'a' | 'a' | 'b' | 'c' | 'x' | 'size' | 'root' | 0 | 0 | 1 | 2 | -1 | '__all__' | '__all__'")


def cases_of(seed):
    dice = Dice(seed)
    builder = Builder(dice)
    shape = builder.shape()
    config = builder.config() if dice.chance(0.4) else 'None'
    calls = Calls(dice, shape)
    yield Case(shape.source, config, 'validator.title', '')
    if shape.source.startswith("{'type': 'default'") or dice.chance(0.05):
        keywords = dice.options(0.3, {'strict': BOOLS, 'context': CONTEXTS})
        yield Case(shape.source, config, 'validator.get_default_value', keywords_source([], keywords))
    for _ in range(CALLS_PER_SCHEMA):
        method, positional, keywords = dice.pick(MAKERS)(calls)
        yield Case(shape.source, config, method, keywords_source(positional, keywords))


class Calls:
    """Each public method returns a method's name, its positional arguments and its keywords."""

    def __init__(self, dice, shape):
        self.dice = dice
        self.shape = shape

    def input(self, form, shape=None):
        dice = self.dice
        noise = dice.pick((0, 0, 0.03, 0.12))
        laxness = dice.pick((0, 0, 0, 0.15) if form == 'output' else (0, 0.1, 0.3, 0.7))
        return Writer(dice, form, noise, laxness).draw(shape or self.shape)

    def validated(self):
        """What the engine itself makes, and so may have laid out in a way of its own."""
        if "'generator'" in self.shape.source and "union'" in self.shape.source:
            # The result may hold a one-shot iterator that the case's source does not show.
            return self.input('output')
        as_json = self.dice.chance(0.5)
        written = Writer(self.dice, 'json' if as_json else 'python').draw(self.shape)
        if "set'" in self.shape.source and HASHED_BY_ADDRESS.search(written):
            return self.input('output')
        return f'validated({written!a}, as_json=True)' if as_json else f'validated({written})'

    def options(self, table):
        return self.dice.options(self.dice.pick((0, 0.1, 0.25)), table)

    def validating(self, table, partial=0.06):
        keywords = self.options(table)
        if keywords.get('by_alias') == 'False' and self.dice.chance(0.9):
            keywords['by_name'] = 'True'
        if self.dice.chance(partial):
            keywords['allow_partial'] = self.dice.pick(PARTIAL)
        return keywords

    def with_self_instance(self, keywords):
        if self.shape.class_name and self.dice.chance(0.15):
            keywords['self_instance'] = f'blank(cls({self.shape.class_name!a}))'
        return keywords

    def validate_python(self):
        keywords = self.with_self_instance(self.validating(VALIDATING_PYTHON))
        return (
            'validator.validate_python',
            [self.input('python') if self.dice.chance(0.96) else self.validated()],
            keywords,
        )

    def isinstance_python(self):
        return 'validator.isinstance_python', [self.input('python')], self.options(VALIDATING_PYTHON)

    def validate_json(self):
        keywords = self.with_self_instance(self.validating(VALIDATING, partial=0.12))
        document = json_argument(self.dice, self.input('json'), 0.8 if 'allow_partial' in keywords else 0.08)
        return 'validator.validate_json', [document], keywords

    def validate_strings(self):
        return 'validator.validate_strings', [self.input('strings')], self.validating(VALIDATING)

    def validate_assignment(self):
        dice, fields = self.dice, self.shape.fields
        if not fields and dice.chance(0.95):
            return self.validate_python()
        name = dice.pick(list(fields)) if fields and dice.chance(0.8) else 'x'
        value = self.input('python', (fields or {}).get(name))
        target = Writer(dice, 'output').draw(self.shape) if dice.chance(0.6) else self.validated()
        return 'validator.validate_assignment', [target, ascii(name), value], self.options(VALIDATING_PYTHON)

    def filter(self, depth=0):
        dice = self.dice
        keys = dice.some(FILTER_KEYS, 3)
        if dice.chance(0.03):
            return dice.pick(('set()', '{}', "['a', 0]", '1', 'False', 'None'))
        if depth == 2 or dice.chance(0.4):
            return f'{{{", ".join(keys)}}}'
        return pairs_source(
            [(key, dice.pick(('True', '...')) if dice.chance(0.4) else self.filter(depth + 1)) for key in keys]
        )

    def dumping(self, method, table):
        dice = self.dice
        value = self.input('output') if dice.chance(0.65) else self.validated()
        keywords = self.options(table)
        for name in ('include', 'exclude'):
            if dice.chance(0.12):
                keywords[name] = self.filter()
        if method.endswith('to_json'):
            keywords.update(dice.options(0.12, LAYOUT))
        return method, [value], keywords

    def to_python(self):
        return self.dumping('serializer.to_python', DUMPING)

    def to_python_as_json(self):
        method, positional, keywords = self.to_python()
        return method, positional, {'mode': "'json'" if self.dice.chance(0.97) else "'other'", **keywords}

    def to_json(self):
        return self.dumping('serializer.to_json', DUMPING)

    def function(self):
        if self.dice.chance(0.3):
            return (
                'engine.from_json',
                [json_argument(self.dice, self.input('json'), 0.4)],
                self.dice.options(0.3, READING),
            )
        return self.dumping(self.dice.pick(('engine.to_json', 'engine.to_jsonable_python')), DUMPING_BY_FUNCTION)


MAKERS = [
    *[Calls.validate_python] * 12,
    *[Calls.validate_json] * 14,
    *[Calls.validate_strings, Calls.validate_assignment, Calls.function] * 3,
    *[Calls.to_python, Calls.to_python_as_json] * 4,
    *[Calls.to_json] * 6,
    Calls.isinstance_python,
]
