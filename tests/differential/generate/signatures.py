"""Schemas of a function's arguments and of its call."""

from .builder import Shape, generates
from .dice import BOOLS, dict_source, list_source, quoted
from .fields import Field, make_fields, write_pairs, write_unknown_pairs
from .hooks import RAISING
from .structures import write_call

MODES = quoted('positional_only positional_or_keyword keyword_only')


def parameters(builder):
    """Fields in an order that Python allows, and the source entries of each."""
    fields = make_fields(builder)
    if not builder.rarely():
        fields.sort(key=lambda field: field.has_default)
    modes = sorted(builder.dice.pick((0, 1, 1, 1, 2)) for _ in fields)
    described = [{'name': ascii(field.name), **field.entries('alias')} for field in fields]
    for entries, mode in zip(described, modes, strict=True):
        if mode != 1 or builder.dice.chance(0.7):
            entries['mode'] = MODES[mode]
    return fields, described


def lookup_options(builder):
    return builder.options(validate_by_name=BOOLS, validate_by_alias=('True', *BOOLS))


@generates('arguments', weight=2)
def arguments(builder, kind):
    dice = builder.dice
    fields, described = parameters(builder)
    entries = lookup_options(builder)
    rest = extra = None
    if dice.chance(0.3):
        rest = builder.shape()
        entries['var_args_schema'] = rest.source
    if dice.chance(0.25):
        extra = builder.shape()
        entries.update(var_kwargs_schema=extra.source, **builder.options(var_kwargs_mode=quoted('uniform')))
    elif dice.chance(0.2):
        unpacked = builder.shape('typed-dict')
        entries.update(var_kwargs_schema=unpacked.source, var_kwargs_mode="'unpacked-typed-dict'")
        fields = fields + [Field(name, shape, [], None, True) for name, shape in unpacked.fields.items()]
    source = builder.source(kind, arguments_schema=list_source(map(dict_source, described)), **entries)
    return Shape(source, lambda w: write_call(w, fields, rest, extra))


@generates('arguments-v3', weight=2)
def arguments_v3(builder, kind):
    dice = builder.dice
    fields, described = parameters(builder)
    gathered = []
    rest = extra = None

    def gather(name, mode, shape, write, position):
        described.insert(position, {'name': ascii(name), 'schema': shape.source, 'mode': ascii(mode)})
        gathered.append(Field(name, Shape(shape.source, write), [], None, True))

    if dice.chance(0.3):
        rest = builder.shape()
        position = sum(entries.get('mode') != MODES[2] for entries in described)
        gather('args', 'var_args', rest, lambda w: w.sequence([w.draw(rest) for _ in range(w.count())]), position)
    if dice.chance(0.25):
        extra = builder.shape()
        gather(
            'kwargs', 'var_kwargs_uniform', extra, lambda w: w.mapping(write_unknown_pairs(w, extra)), len(described)
        )
    elif dice.chance(0.2):
        unpacked = builder.shape('typed-dict')
        gather('kwargs', 'var_kwargs_unpacked_typed_dict', unpacked, unpacked.write, len(described))

    def write(w):
        if w.form == 'python' and w.dice.chance(0.5):
            return write_call(w, fields, rest, extra)
        return w.mapping(write_pairs(w, fields + gathered))

    entries = {**lookup_options(builder), **builder.options(extra_behavior=quoted('forbid ignore'))}
    return Shape(builder.source(kind, arguments_schema=list_source(map(dict_source, described)), **entries), write)


@generates('call', weight=2)
def call(builder, kind):
    dice = builder.dice
    inner = builder.shape(dice.pick(('arguments', 'arguments', 'arguments-v3')) if dice.chance(0.9) else None)
    functions = (
        RAISING if dice.chance(0.1) else ('lambda *args, **kwargs: [args, kwargs]', "lambda *args, **kwargs: '1'")
    )
    entries = builder.options(function_name=quoted('named'))
    if dice.chance(0.4):
        entries['return_schema'] = builder.leaf().source
    return Shape(
        builder.source(kind, arguments_schema=inner.source, function=builder.hook(functions), **entries), inner.write
    )
