"""Schemas that hold no other schema."""

from ..older_cores import HAS_NEWER_TYPES
from .builder import Shape, generates
from .dice import BOOLS, list_source, quoted, words
from .inputs import Writer
from .scalars import DATES, DATETIMES, NEAR_NUMBERS, NEAR_TEXTS, ODD_OBJECTS, TIMEDELTAS, TIMES


def bounds(values):
    return dict.fromkeys(('le', 'ge', 'lt', 'gt'), values)


LENGTHS = {'min_length': ('0', '1', '2', '3'), 'max_length': ('0', '1', '2', '3', '5', '50')}
PRECISION = {'microseconds_precision': quoted('truncate error')}
ZONE = {'tz_constraint': words("'aware' | 'naive' | 0 | 3600")}
NOW = {'now_op': quoted('past future'), 'now_utc_offset': ('0', '3600', '-7200')}
URL = {
    'max_length': ('19', '20', '40'),
    'allowed_schemes': words("['https'] | ['http'] | ['redis']"),
    'host_required': BOOLS,
    'default_host': quoted('default.example'),
    'default_port': ('80', '6379'),
    'default_path': quoted('/0 path'),
    'preserve_empty_path': BOOLS,
}
PATTERNS = [*quoted(r'^a b$ ^[a-z]+$ \d+ ^\w*$ (?i)abc ^.{2}$ \s') * 3, "re.compile('A', re.I)", "'(?=a)'", "'('"]
OPTIONS = {
    'none': {},
    'bool': {},
    'int': {**bounds(('0', '1', '2', '10', '-5', '2**63', '-2**70')), 'multiple_of': ('1', '2', '5', '-3', '2**64')},
    'float': {
        **bounds(('0', '1.0', '0.5', '10', '-2.5', '1e20', '1e-7', 'inf')),
        'multiple_of': ('0.5', '2', '0.1', '0.01', '-1.5'),
        'allow_inf_nan': BOOLS,
    },
    'decimal': {
        **bounds(words("Decimal('0') | Decimal('1.50') | Decimal('1E+3') | 2 | 0.5")),
        'multiple_of': words("Decimal('0.5') | Decimal('0.01') | 2"),
        'allow_inf_nan': BOOLS,
        'max_digits': ('1', '3', '6', '30'),
        'decimal_places': ('0', '1', '2', '5'),
    },
    'fraction': {
        **bounds(words('Fraction(0) | Fraction(1, 2) | Fraction(10) | 2')),
        'multiple_of': words('Fraction(1, 2) | Fraction(2)'),
    },
    'complex': {},
    'str': {
        **LENGTHS,
        'pattern': PATTERNS,
        'regex_engine': quoted('rust-regex python-re'),
        **dict.fromkeys(('strip_whitespace', 'to_lower', 'to_upper', 'ascii_only', 'coerce_numbers_to_str'), BOOLS),
    },
    'bytes': LENGTHS,
    'date': {**bounds(DATES), **NOW},
    'time': {**bounds(TIMES), **ZONE, **PRECISION},
    'datetime': {**bounds(DATETIMES), **NOW, **ZONE, **PRECISION},
    'timedelta': {**bounds(TIMEDELTAS), **({'multiple_of': TIMEDELTAS[1:5]} if HAS_NEWER_TYPES else {}), **PRECISION},
    'uuid': {'version': ('1', '3', '4', '5', '7')},
    'url': URL,
    'multi-host-url': URL,
}


@generates(*OPTIONS, weight=2, leaf=True)
@generates('int', 'str', weight=10, leaf=True)
@generates('float', 'bool', weight=3, leaf=True)
def scalar(builder, kind):
    strict = {} if kind == 'none' else builder.options(strict=BOOLS)
    return Shape(builder.source(kind, **builder.options(**OPTIONS[kind]), **strict), lambda w: w.scalar(kind))


@generates('any', weight=5, leaf=True)
def anything(builder, kind):
    return Shape(builder.source(kind), Writer.anything)


def one_of(python_sources, constants=(None,)):
    """Writes one of the sources, or one of the constants in the forms that cannot hold objects."""

    def write(w):
        if w.form in ('json', 'strings') or (w.is_lax() and w.dice.chance(0.6)):
            return w.constant(w.dice.pick(constants))
        return w.dice.pick(NEAR_NUMBERS + NEAR_TEXTS if w.is_lax() else python_sources)

    return write


CONSTANTS = ['a', 'b', 'green', '1', '', '\xe9', 0, 1, 2, -1, 2**70, True, False, None, 0.5, 1.0, [1, 2]]
EXPECTED = [*map(ascii, CONSTANTS), *words("b'a' | Color.RED | Level.ONE | Letter.A | (1, 2) | Decimal('1')")]


@generates('literal', weight=5, leaf=True)
def literal(builder, kind):
    dice = builder.dice
    expected = dice.some(dice.pick((EXPECTED, EXPECTED[:6], EXPECTED[6:11])), 4)
    constants = [value for value in CONSTANTS if ascii(value) in expected] * 8 + CONSTANTS
    source = builder.source(kind, expected='[]' if builder.rarely() else list_source(expected))
    return Shape(source, one_of(expected, constants))


ENUMS = {
    'Color': (None, 'RED GREEN BLUE NONE HALF', [1, 'green', [1, 2], None, 0.5]),
    'Level': ('int', 'ZERO ONE TWO HUGE', [0, 1, 2, 2**70]),
    'Letter': ('str', 'A B ONE', ['a', 'b', '1']),
    'Ratio': ('float', 'HALF ONE', [0.5, 1.0]),
    'Access': ('int', 'READ WRITE', [1, 2, 3]),
    'Lenient': (None, 'A OTHER', ['a', 'other', 'x']),
}


@generates('enum', weight=4, leaf=True)
def enum(builder, kind):
    name = builder.dice.pick(list(ENUMS))
    sub_type, member_names, values = ENUMS[name]
    members = [f'{name}.{member}' for member in member_names.split()]
    entries = {
        'cls': name,
        'members': '[]' if builder.rarely() else list_source(members),
        **builder.options(strict=BOOLS),
    }
    if sub_type and builder.dice.chance(0.85):
        entries['sub_type'] = ascii(sub_type)
    if builder.hooked and builder.dice.chance(0.3):
        results = (members[0], 'None', '1', "fail(ValueError('no'))", "fail(TypeError('bug'))", f'{name}._missing_(v)')
        entries['missing'] = builder.hook([f'lambda v: {result}' for result in results])
    return Shape(builder.source(kind, **entries), one_of(members, values * 8 + CONSTANTS))


CLASSES = {'int': '1 | True | MyInt(1)', 'str': "'a' | Letter.A", 'Obj': 'Obj()', 'list': '[1]', 'Point': 'Point(1)'}


@generates('is-instance', 'is-subclass', leaf=True)
def class_check(builder, kind):
    name = builder.dice.pick(list(CLASSES))
    inputs = words(CLASSES[name]) if kind == 'is-instance' else [name, 'bool', 'MyStr']
    return Shape(builder.source(kind, cls=name, **builder.options(cls_repr=quoted('Shown'))), one_of(inputs, CONSTANTS))


@generates('callable', 'ellipsis', leaf=True)
def singleton(builder, kind):
    return Shape(builder.source(kind), one_of(['len', 'int'] if kind == 'callable' else ['...']))


@generates('invalid', leaf=True)
def invalid(builder, kind):
    # It spoils the whole schema, so it is kept rare.
    return Shape(builder.source(kind if builder.dice.chance(0.1) else 'any'), one_of(ODD_OBJECTS))
