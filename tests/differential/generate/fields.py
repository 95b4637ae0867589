"""Named fields with their aliases, and the objects that hold them."""

from typing import NamedTuple

from ..older_cores import HAS_NEWER_OPTIONS
from .builder import Shape
from .dice import BOOLS, dict_source, list_source, quoted
from .hooks import PREDICATES, serialization

NAMES = ['a', 'b', 'c', 'd', 'a_rather_long_field_name', '\xe9']
UNKNOWN_KEYS = ['x', 'y', 'a', 'A', 'b', '', 'a b', '\u4e2d"', 'size', '_private']
PLAIN_FIELDS = [
    (Shape("{'type': 'int'}", lambda w: w.constant(7)), False),
    (Shape("{'type': 'str'}", lambda w: w.constant('s')), False),
    (Shape("{'type': 'default', 'schema': {'type': 'bool'}, 'default': False}", lambda w: w.constant(True)), True),
]


class Field(NamedTuple):
    name: str
    shape: Shape
    # The paths that its aliases name.
    paths: list[list[str | int]]
    alias: str | None
    has_default: bool

    def entries(self, alias_key='validation_alias'):
        return {'schema': self.shape.source, **({alias_key: self.alias} if self.alias else {})}


def make_fields(builder, *, of_model=False):
    dice = builder.dice
    if not builder.is_wide and dice.chance(0.02):
        return many_fields(builder, of_model)
    names = dice.sample(NAMES, 3) if dice.chance(0.2) else NAMES[: dice.pick((0, 1, 1, 2, 2, 2, 3, 3, 4))]
    return [make_field(builder, name, of_model) for name in names]


def many_fields(builder, of_model):
    """About as many as inline storage, shared keys or a mask of one word can hold."""
    builder.is_wide = True
    levels, builder.levels_left = builder.levels_left, 0
    count = builder.dice.pick((9, 16, 17, 29, 30, 31, 64, 65))
    fields = [make_field(builder, name, of_model) for name in NAMES[:2]]
    for index in range(count - len(fields)):
        shape, has_default = builder.dice.pick(PLAIN_FIELDS)
        fields.append(Field(f'f{index}', shape, [], None, has_default))
    builder.levels_left = levels
    return fields


def make_field(builder, name, of_model):
    dice = builder.dice
    has_default = dice.chance(0.3)
    if has_default:
        builder.levels_left += 1
    shape = builder.shape('default' if has_default else None)
    if has_default:
        builder.levels_left -= 1
    if of_model and builder.hooked and dice.chance(0.1) and "'serialization'" not in shape.source:
        custom = f"{{'serialization': {serialization(builder, of_field=True)}, "
        shape = shape._replace(source=shape.source.replace('{', custom, 1))
    if not dice.chance(builder.fussiness * 1.5):
        return Field(name, shape, [], None, has_default)
    choices = [[name.upper()], [name.upper()], [dice.pick(NAMES[:3])], [f'{name}s', 0], [f'{name}s', -1], ['p', name]]
    paths = dice.some([*choices, ['p', name, 1]], 2)
    if len(paths) > 1 or dice.chance(0.2):
        alias = paths
    else:
        alias = paths[0] if len(paths[0]) > 1 else paths[0][0]
    return Field(name, shape, paths, ascii(alias), has_default)


def dump_options(builder, field):
    entries = builder.options(serialization_alias=[ascii(field.name.upper()), "'a'", "'q\"\\xe9'"])
    if builder.dice.chance(builder.fussiness / 2):
        entries['serialization_exclude'] = builder.dice.pick(BOOLS)
    if builder.hooked and builder.dice.chance(builder.fussiness / 2):
        entries['serialization_exclude_if'] = builder.hook(PREDICATES)
    return entries


def add_computed_fields(builder, entries):
    if not builder.sometimes():
        return
    computed = []
    for name in builder.dice.some(['size', 'first'] if builder.dice.chance(0.9) else ['broken', 'absent'], 2):
        field = {'type': "'computed-field'", 'property_name': ascii(name), **builder.options(alias=quoted('Computed'))}
        field['return_schema'] = builder.dice.pick(("{'type': 'any'}", "{'type': 'int'}", builder.leaf().source))
        if HAS_NEWER_OPTIONS and builder.hooked and builder.sometimes():
            field['serialization_exclude_if'] = builder.hook(PREDICATES)
        computed.append(dict_source(field))
    entries['computed_fields'] = list_source(computed)


def nested(w, path, value):
    for step in reversed(path):
        if isinstance(step, str):
            value = w.mapping([(w.text(step), value)])
        else:
            value = w.sequence([w.anything(), value] if step else [value])
    return value


def write_pairs(w, fields, extra=None):
    """The keys and values of an object with the fields, some left out and some unknown."""
    dice = w.dice
    pairs = []
    for field in fields:
        if w.slips() or (field.has_default and w.form != 'output' and dice.chance(0.4)):
            continue
        paths = [[field.name]]
        if field.paths and w.form != 'output':
            paths = dice.some([*field.paths, *field.paths, [field.name]], 2 if dice.chance(0.25) else 1)
        pairs += [(w.text(path[0]), nested(w, path[1:], w.draw(field.shape))) for path in paths]
    if w.slips() or (w.form != 'output' and dice.chance(0.5 if extra else 0.15)):
        pairs += write_unknown_pairs(w, extra)
    if dice.chance(0.3):
        dice.shuffle(pairs)
    return pairs


def write_unknown_pairs(w, extra):
    return [
        (
            w.scalar('int' if w.dice.chance(0.5) else 'str') if w.slips() else w.text(key),
            w.draw(extra) if extra else w.anything(),
        )
        for key in w.dice.some(UNKNOWN_KEYS, 2)
    ]
