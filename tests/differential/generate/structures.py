"""Schemas with named fields: typed dicts, models, dataclasses, named tuples, and the tagged unions of them."""

from .builder import Shape, generates
from .containers import nearly_as_long
from .dice import BOOLS, dict_source, list_source, pairs_source, quoted, words
from .fields import Field, add_computed_fields, dump_options, make_fields, write_pairs, write_unknown_pairs
from .hooks import POST_INITS
from .leaves import one_of
from .wrappers import custom_error, maybe_hooked

EXTRA = quoted('allow allow forbid ignore')
REVALIDATE = quoted('always never subclass-instances')


def fields_with(builder, tag, **options):
    fields = make_fields(builder, **options)
    if tag:
        fields.insert(builder.dice.randrange(len(fields) + 1), tag)
    return fields


def shapes_of(fields):
    return {field.name: field.shape for field in fields}


def add_extras(builder, entries):
    """Chooses what happens to unknown keys, and returns the shape of their values if they have one."""
    if builder.dice.chance(builder.fussiness * 2):
        entries['extra_behavior'] = builder.dice.pick(EXTRA)
    if (entries.get('extra_behavior') == "'allow'" and builder.dice.chance(0.5)) or builder.rarely():
        extra = builder.shape()
        entries['extras_schema'] = extra.source
        return extra
    return None


def add_config(builder, entries):
    if builder.dice.chance(builder.fussiness * 2):
        entries['config'] = builder.config()


@generates('typed-dict', weight=7)
def typed_dict(builder, kind, tag=None):
    fields = fields_with(builder, tag)
    described = {}
    for field in fields:
        required = builder.options(required=('False',) if field.has_default and not builder.rarely() else BOOLS)
        described[field.name] = dict_source(
            {'type': "'typed-dict-field'", **field.entries(), **required, **dump_options(builder, field)}
        )
    entries = builder.options(strict=BOOLS, total=BOOLS, cls_name=quoted('Named'), cls=('MyDict',))
    extra = add_extras(builder, entries)
    add_config(builder, entries)
    if builder.dice.chance(0.1):
        add_computed_fields(builder, entries)
    source = builder.source(kind, fields=dict_source(described), **entries)
    return Shape(source, lambda w: w.mapping(write_pairs(w, fields, extra)), shapes_of(fields))


@generates('model-fields')
def model_fields(builder, kind, tag=None, name=None):
    fields = fields_with(builder, tag, of_model=True)
    described = {
        field.name: dict_source(
            {
                'type': "'model-field'",
                **field.entries(),
                **dump_options(builder, field),
                **builder.options(frozen=BOOLS),
            }
        )
        for field in fields
    }
    entries = builder.options(strict=BOOLS, from_attributes=BOOLS, model_name=quoted('Named'))
    extra = add_extras(builder, entries)
    allows_extra = entries.get('extra_behavior') == "'allow'"
    if allows_extra and builder.sometimes():
        entries['extras_keys_schema'] = builder.shape('str').source
    add_computed_fields(builder, entries)

    def write(w):
        if name and wants_instance(w):
            fields_set = ascii([field.name for field in fields if w.dice.chance(0.7)])
            extras = pairs_source(write_unknown_pairs(w, extra)) if allows_extra != w.slips() else 'None'
            return f'instance({class_source(w, name)}, {attributes(w, fields)}, {fields_set}, {extras})'
        pairs = write_pairs(w, fields, extra)
        if w.form == 'python' and w.dice.chance(0.3 if 'from_attributes' in entries else 0.05):
            if pairs and w.slips():
                pairs[0] = (pairs[0][0], w.dice.pick(("RuntimeError('no')", "AttributeError('no')")))
            return f'Obj({pairs_source(pairs)})'
        return w.mapping(pairs)

    return Shape(
        builder.source(kind, fields=dict_source(described), is_within_class=True, **entries),
        write,
        shapes_of(fields),
        extra_behavior=entries.get('extra_behavior'),
    )


def wants_instance(w):
    return not w.slips() if w.form == 'output' else w.form == 'python' and w.dice.chance(0.2)


def class_source(w, name):
    return f'subclass(cls({name!a}))' if w.dice.chance(0.15) else f'cls({name!a})'


def attributes(w, fields):
    form, w.form = w.form, 'output'
    pairs = write_pairs(w, fields)
    w.form = form
    return pairs_source(pairs)


def class_options(builder):
    entries = builder.options(revalidate_instances=REVALIDATE, strict=BOOLS, frozen=BOOLS)
    add_config(builder, entries)
    if builder.dice.chance(builder.fussiness / 4):
        entries['generic_origin'] = 'Obj'
    return entries


@generates('model', weight=12)
def model(builder, kind, tag=None):
    dice = builder.dice
    name = builder.name('Model')
    references = builder.references_made
    entries = {**class_options(builder), **builder.options(extra_behavior=EXTRA)}
    declaration = [ascii(name)]
    if builder.hooked and dice.chance(0.2):
        entries['post_init'] = "'after'"
        declaration.append(f'after={dice.pick(POST_INITS)}')
    if not tag and dice.chance(0.12):
        # pydantic-core crashes on a definition that comes back to the same value.
        root = builder.shape('list' if builder.references else None)
        entries['root_model'] = 'True'
        declaration.append('root=True')

        def write(w):
            return (
                f"instance({class_source(w, name)}, {{'root': {w.draw(root)}}})" if wants_instance(w) else w.draw(root)
            )

        inner = Shape(root.source, write, {'root': root})
    else:
        inner = maybe_hooked(builder, model_fields(builder, 'model-fields', tag, name))
        if builder.has_usual_classes:
            entries.pop('extra_behavior', None)
            entries.update({'extra_behavior': inner.extra_behavior} if inner.extra_behavior else {})
    finished = references == builder.references_made and dice.chance(0.4)
    if finished and 'root_model' not in entries and builder.hooked and dice.chance(0.2):
        entries['custom_init'] = 'True'
    source = builder.source(kind, cls=f'model({", ".join(declaration)})', schema=inner.source, **entries)
    return inner._replace(source=f'finished({source})' if finished else source, class_name=name)


@generates('dataclass-args')
def dataclass_args(builder, kind, tag=None, name=None):
    fields = fields_with(builder, tag, of_model=True)
    described = []
    stored = []
    for field in fields:
        options = builder.options(kw_only=BOOLS, init=('True', *BOOLS), init_only=BOOLS, frozen=BOOLS)
        options.update(dump_options(builder, field))
        described.append(
            dict_source({'type': "'dataclass-field'", 'name': ascii(field.name), **field.entries(), **options})
        )
        if options.get('init_only') != 'True':
            stored.append(field)
    entries = builder.options(extra_behavior=EXTRA)
    if len(stored) < len(fields) or builder.rarely():
        entries['collect_init_only'] = builder.dice.pick(('True', 'True', 'False'))
    add_computed_fields(builder, entries)

    def write(w):
        if name and wants_instance(w):
            return f'instance({class_source(w, name)}, {attributes(w, stored)})'
        if w.form == 'python' and w.dice.chance(0.3):
            return write_call(w, fields)
        return w.mapping(write_pairs(w, fields))

    source = builder.source(
        kind, dataclass_name=ascii(name or 'Named'), fields=list_source(described), is_within_class=True, **entries
    )
    return Shape(source, write, shapes_of(stored))


def write_call(w, fields, rest=None, extra=None):
    """Arguments, of which the first few are positional."""
    count = w.dice.randrange(len(fields) + 1)
    positional = [w.draw(field.shape) for field in fields[:count]]
    if rest and count == len(fields):
        positional += [w.draw(rest) for _ in range(w.count())]
    positional = nearly_as_long(w, positional)
    keywords = write_pairs(w, fields if w.slips() else fields[count:], extra)
    if w.form == 'python' and w.dice.chance(0.8):
        return f'ArgsKwargs(tuple({list_source(positional)}), {pairs_source(keywords)})'
    return w.sequence(positional, 'tuple') if positional else w.mapping(keywords)


@generates('dataclass', weight=5)
def dataclass(builder, kind, tag=None):
    dice = builder.dice
    name = builder.name('Data')
    references = builder.references_made
    inner = maybe_hooked(builder, dataclass_args(builder, 'dataclass-args', tag, name))
    entries = {**class_options(builder), **builder.options(cls_name=quoted('Named'))}
    names = ascii(list(inner.fields))
    declaration = [ascii(name), names]
    if builder.hooked and dice.chance(0.3):
        entries['post_init'] = 'True'
        declaration.append(f'after={dice.pick(POST_INITS)}')
    if dice.chance(0.2):
        entries['slots'] = 'True'
        declaration.append('slots=True')
    source = builder.source(
        kind, cls=f'dataclass({", ".join(declaration)})', schema=inner.source, fields=names, **entries
    )
    finished = references == builder.references_made and dice.chance(0.3)
    return inner._replace(source=f'finished({source})' if finished else source, class_name=name)


@generates('named-tuple', weight=2)
def named_tuple(builder, kind):
    name = builder.name('Named')
    fields = make_fields(builder)
    described = [
        dict_source({'type': "'named-tuple-field'", 'name': ascii(field.name), **field.entries()}) for field in fields
    ]

    def write(w):
        if wants_instance(w):
            return f'{class_source(w, name)}({", ".join([w.draw(field.shape) for field in fields])})'
        if w.dice.chance(0.5):
            return w.sequence(nearly_as_long(w, [w.draw(field.shape) for field in fields]), 'tuple')
        return write_call(w, fields) if w.dice.chance(0.2) else w.mapping(write_pairs(w, fields))

    declaration = f'named_tuple({name!a}, {[field.name for field in fields]!a})'
    entries = builder.options(cls_name=quoted('Shown'))
    return Shape(builder.source(kind, cls=declaration, fields=list_source(described), **entries), write)


TAGS = [
    [("'a'", 'a'), ("'b'", 'b'), ("'\\xe9'", '\xe9')],
    [("'a'", 'a'), ("'b'", 'b'), ("'c'", 'c')],
    [('1', 1), ('2', 2), ("'1'", '1')],
    [('Letter.A', 'a'), ('Level.TWO', 2), ('None', None)],
    [('True', True), ('0', 0), ('0.5', 0.5)],
]
FINDERS = words("""
    lambda v: v.get('kind') if isinstance(v, dict) else getattr(v, 'kind', None)
    lambda v: v.get('kind') if isinstance(v, dict) else getattr(v, 'kind', None)
    lambda v: v['kind'] | lambda v: 'a' | lambda v: None | lambda v: fail(ValueError('no'))
""")


def tagged_members(builder):
    dice = builder.dice
    members = {}
    for source, constant in dice.pick(TAGS)[: dice.pick((1, 2, 2, 3))]:
        literal = Shape(f"{{'type': 'literal', 'expected': [{source}]}}", one_of([source], [constant]))
        aliased = dice.chance(0.1)
        tag = Field('kind', literal, [['Kind']] if aliased else [], "'Kind'" if aliased else None, False)
        kind, generate = dice.pick(
            (('model', model), ('model', model), ('typed-dict', typed_dict), ('dataclass', dataclass))
        )
        builder.levels_left -= 1
        members[source] = maybe_hooked(builder, generate(builder, kind, tag))
        builder.levels_left += 1
    return members


@generates('tagged-union', weight=7)
def tagged_union(builder, kind):
    dice = builder.dice
    members = tagged_members(builder)
    shapes = list(members.values())
    if dice.chance(0.35):
        # The same members without a discriminator: an engine may still look at their tags first.
        choices = list_source([shape.source for shape in shapes])
        source = builder.source('union', choices=choices, **builder.options(mode=quoted('left_to_right')))
    else:
        entries = builder.options(strict=BOOLS, from_attributes=BOOLS)
        if builder.sometimes():
            entries.update(custom_error(builder))
        discriminator = dice.pick(
            ("'kind'", "'kind'", "'kind'", "['kind']", "[['Kind'], ['kind']]", "[['p', 'a'], ['kind']]")
        )
        if builder.hooked and dice.chance(0.3):
            discriminator = builder.hook(FINDERS)
        choices = pairs_source([(tag, shape.source) for tag, shape in members.items()])
        source = builder.source(kind, choices=choices, discriminator=discriminator, **entries)
    return Shape(source, lambda w: w.draw(w.dice.pick(shapes)))
