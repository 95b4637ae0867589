"""The users' functions that schemas hold, and custom serialization."""

from ..older_cores import UNKNOWN_TYPES
from .dice import BOOLS, dict_source, quoted, words

ERRORS = words("""
    ValueError('no') | ValueError('no') | ValueError() | MyError('a', 1) | AssertionError('wrong') | AssertionError()
    TypeError('bug') | KeyError('k') | AttributeError('x') | StopIteration() | PydanticOmit() | PydanticUseDefault()
    PydanticCustomError('mine', 'got {n} and {s}', {'n': 1, 's': 'x'}) | PydanticCustomError('mine', 'plain {n}')
    PydanticKnownError('greater_than', {'gt': 5}) | PydanticKnownError('list_type') | PydanticKnownError('missing')
    ValidationError.from_exception_data('Inner', [{'type': 'int_type', 'loc': ('x', 0), 'input': 'y'}])
""")
RAISING = [f'lambda *_: fail({error})' for error in ERRORS]
PICKY = [f'lambda v, *_: fail({error}) if isinstance(v, str) or not v else v' for error in ERRORS]
CHANGING = words("""
    lambda v, *_: [v] | lambda v, *_: 1 | lambda v, *_: 'a' | lambda v, *_: None | lambda v, *_: {'a': v}
    lambda v, *info: (info and info[0].data is not None and info[0].data.update(z=1), v)[1]
    lambda v, *_: type(v).__name__ | lambda v, *_: SchemaValidator({'type': 'int'}).validate_python(v)
""")
VALIDATORS = ['lambda v, *_: v'] * 60 + CHANGING * 2 + RAISING + PICKY
WRAP_VALIDATORS = [
    *['lambda v, h, *_: h(v)'] * 40,
    *words("""
        lambda v, h, *_: rescue(h, v, 'rescued') | lambda v, h, *_: rescue(h, v, None) | lambda v, h, *_: h(v, 'outer')
        lambda v, h, *_: h(v, 3) | lambda v, h, *_: [h(v)] | lambda v, h, *_: h(h(v)) | lambda v, h, *_: h('1')
        lambda v, h, *_: v
    """)
    * 5,
    *RAISING,
]
POST_INITS = ['lambda *_: None'] * 60 + RAISING
PREDICATES = words('lambda v: not v | lambda v: isinstance(v, str) | lambda v: True | lambda v: 0') * 5 + RAISING[:1]

DUMP_ERRORS = words("""
    ValueError('no') | TypeError('bug') | PydanticOmit() | PydanticSerializationError('cannot')
    PydanticSerializationUnexpectedValue('odd') | PydanticSerializationUnexpectedValue()
""")
DUMP_RAISING = [f'lambda *_: fail({error})' for error in DUMP_ERRORS]
DUMPED = words("v | v | v | v | [v] | {'a': v, 'b': 1} | 1 | 'a' | None | type(v).__name__ | date(2020, 1, 1) | Obj()")
WRAP_DUMPED = words("h(v) | h(v) | h(v) | h(v) | [h(v)] | {'a': h(v)} | h(v, 0) | h(v, 'a') | h(1) | v")
FALLBACKS = words(
    "lambda v: type(v).__name__ | lambda v: [1, b'x'] | lambda v: None | lambda v: fail(ValueError('no'))"
)

WHEN_USED = {'when_used': quoted('always unless-none json json-unless-none')}
SIMPLE_TYPES = quoted("""
    none int bool float str bytes bytearray list deque tuple set frozenset generator dict ordered-dict counter
    datetime date time timedelta url multi-host-url json uuid any any any
""")
SIMPLE_TYPES = [name for name in SIMPLE_TYPES if name.strip("'") not in UNKNOWN_TYPES]


def validator_function(builder, functions):
    with_info = builder.dice.chance(0.5)
    entries = {'type': "'with-info'" if with_info else "'no-info'", 'function': builder.hook(functions)}
    if with_info:
        entries.update(builder.options(field_name=quoted('given')))
    return dict_source(entries)


def serialization(builder, of_field=False):
    dice = builder.dice
    roll = dice.random()
    entries = dice.options(0.4, WHEN_USED)
    if roll < 0.1 and not of_field:
        return dict_source({'type': dice.pick(SIMPLE_TYPES)})
    if roll < 0.2 and not of_field:
        return dict_source({'type': "'to-string'", **entries})
    if roll < 0.3 and not of_field:
        pattern = dice.pick(("''", "'>5'", "'0.2f'", "'d'", "'%Y'"))
        return dict_source({'type': "'format'", 'formatting_string': pattern, **entries})
    wrap = dice.chance(0.5)
    parameters = ('model, ' if of_field else '') + ('v, h' if wrap else 'v')
    function = f'lambda {parameters}, *_: {dice.pick(WRAP_DUMPED if wrap else DUMPED)}'
    entries['function'] = builder.hook(DUMP_RAISING if dice.chance(0.12) else [function])
    entries.update(dice.options(0.5, {'info_arg': ('True', *BOOLS)}))
    if of_field:
        entries['is_field_serializer'] = 'True'
    if dice.chance(0.2):
        entries['return_schema'] = builder.leaf().source
    if wrap and dice.chance(0.2):
        entries['schema'] = builder.leaf().source
    return dict_source({'type': "'function-wrap'" if wrap else "'function-plain'", **entries})
