"""Schemas that wrap or choose between other schemas."""

from ..older_cores import HAS_NEWER_TYPES
from .builder import ANYTHING, Shape, generates
from .dice import BOOLS, list_source, pairs_source, quoted, words
from .hooks import RAISING, VALIDATORS, WRAP_VALIDATORS, validator_function
from .inputs import DEEPEST, Writer, json_argument


def either(shapes):
    return lambda w: w.draw(w.dice.pick(shapes))


@generates('function-before', 'function-after', 'function-wrap', weight=4)
@generates('function-plain')
def function(builder, kind, inner=None):
    hook = validator_function(builder, WRAP_VALIDATORS if kind == 'function-wrap' else VALIDATORS)
    if kind == 'function-plain':
        return Shape(builder.source(kind, function=hook), Writer.anything)
    is_within_class = inner is not None and inner.class_name is None
    inner = inner or builder.shape()
    return inner._replace(
        source=builder.source(kind, function=hook, schema=inner.source, is_within_class=is_within_class)
    )


def maybe_hooked(builder, inner):
    if builder.hooked and builder.dice.chance(0.15):
        return function(builder, builder.dice.pick(('function-before', 'function-after', 'function-wrap')), inner)
    return inner


@generates('default', weight=2)
def default(builder, kind):
    dice = builder.dice
    inner = builder.shape()
    entries = builder.options(on_error=quoted('raise omit default default'), validate_default=BOOLS, strict=BOOLS)
    if 'on_error' not in entries and dice.chance(0.1):
        entries['on_error'] = "'default'"
    if builder.references or 'cls' in inner.source or dice.chance(0.2):
        value = dice.pick(words("None | 1 | 'a' | [] | {} | [[1]] | '1' | MISSING"))
    else:
        value = inner.write(Writer(dice, 'output'))
    if 'generator(' in value or 'cyclic' in value:
        # A shared iterator would make a call depend on the calls before it.
        value = '[]'
    if builder.hooked and dice.chance(0.3):
        entries['default_factory'] = builder.hook(RAISING if dice.chance(0.1) else [f'lambda *_: {value}'])
        entries.update(dice.options(0.5, {'default_factory_takes_data': ('True', *BOOLS)}))
    elif dice.chance(0.1):
        entries['default_factory'] = dice.pick(('list', 'dict', 'int'))
    if ('default_factory' not in entries and dice.chance(0.97)) or builder.rarely():
        entries['default'] = value
    return Shape(
        builder.source(kind, schema=inner.source, **entries),
        lambda w: value if w.form == 'output' and w.dice.chance(0.4) else inner.write(w),
    )


@generates('nullable', weight=4)
@generates('missing-sentinel')
def nullable(builder, kind):
    entries = builder.options(strict=BOOLS) if kind == 'nullable' else {}
    if kind == 'nullable' or (HAS_NEWER_TYPES and builder.dice.chance(0.6)):
        inner = builder.shape()
        entries['schema'] = inner.source
    else:
        inner = ANYTHING

    def write(w):
        if w.depth < DEEPEST and w.dice.chance(0.7):
            return inner.write(w)
        return 'null' if w.form == 'json' else 'None' if kind == 'nullable' else 'MISSING'

    return Shape(builder.source(kind, **entries), write)


def custom_error(builder):
    if builder.rarely():
        return builder.dice.pick(
            (
                {'custom_error_type': "'mine'"},
                {'custom_error_type': "'less_than'"},
                {'custom_error_type': "'int_type'", 'custom_error_message': "'Mine'"},
            )
        )
    return builder.dice.pick(
        (
            {'custom_error_type': "'mine'", 'custom_error_message': "'Mine'"},
            {'custom_error_type': "'mine'", 'custom_error_message': "'Has {n}'", 'custom_error_context': "{'n': 1.5}"},
            {'custom_error_type': "'dict_type'"},
            {'custom_error_type': "'less_than'", 'custom_error_context': "{'lt': 3}"},
        )
    )


@generates('custom-error')
def with_custom_error(builder, kind):
    inner = builder.shape()
    return inner._replace(source=builder.source(kind, schema=inner.source, **custom_error(builder)))


@generates('union', weight=10)
def union(builder, kind):
    dice = builder.dice
    # Members of one family make the choice between them a close one.
    family = dice.pick(
        (None, None, None, ('model', 'typed-dict', 'dataclass'), ('model',), ('list', 'tuple', 'set'), ('default',))
    )
    count = 0 if builder.rarely() else dice.pick((1, 2, 2, 2, 3, 3))
    members = [builder.shape(family and dice.pick(family)) for _ in range(count)]
    choices = [
        f'({member.source}, {builder.name("label")!a})' if builder.sometimes() else member.source for member in members
    ]
    entries = builder.options(auto_collapse=BOOLS, mode=quoted('smart left_to_right left_to_right'), strict=BOOLS)
    if builder.sometimes():
        entries.update(custom_error(builder))
    return Shape(builder.source(kind, choices=list_source(choices), **entries), either(members or [ANYTHING]))


# Each takes any input, and tells by winning or losing how closely another member fitted: strictly, or only laxly.
RIVALS = (
    "{'type': 'function-after', 'schema': {'type': 'any'}, 'function': {'type': 'no-info', 'function': type}}",
    "{'type': 'default', 'schema': {'type': 'date'}, 'default': 'rival', 'on_error': 'default'}",
)


@generates('contest', weight=8)
def contest(builder, _):
    member = builder.shape()
    choices = builder.dice.sample([member.source, builder.dice.pick(RIVALS)], 2)
    return Shape(builder.source('union', choices=list_source(choices)), member.write)


@generates('chain')
def chain(builder, kind):
    first = builder.shape()
    later = [builder.dice.pick((ANYTHING, builder.leaf(), builder.shape())) for _ in range(builder.dice.randrange(3))]
    steps = [] if builder.rarely() else [step.source for step in (first, *later)]
    return Shape(builder.source(kind, steps=list_source(steps)), either([first, first, *later]))


@generates('lax-or-strict', 'json-or-python')
def by_mode(builder, kind):
    first, second = builder.shape(), builder.shape()
    if kind == 'lax-or-strict':
        entries = {'lax_schema': first.source, 'strict_schema': second.source, **builder.options(strict=BOOLS)}
        return Shape(builder.source(kind, **entries), either([first, second]))
    source = builder.source(kind, json_schema=first.source, python_schema=second.source)
    return Shape(source, lambda w: w.draw(first if w.form == 'json' else second))


@generates('json', weight=2)
def embedded_json(builder, kind):
    entries = {}
    inner = builder.optional_shape(entries, 'schema')

    def write(w):
        if w.form == 'output':
            return w.draw(inner)
        embedded = Writer(w.dice, 'json', w.noise, w.laxness)
        embedded.depth = w.depth
        document = embedded.draw(inner)
        return json_argument(w.dice, document, w.noise) if w.form == 'python' else w.text(document)

    return Shape(builder.source(kind, **entries), write)


@generates('definitions', weight=4)
def definitions(builder, kind):
    name = builder.name('ref')
    defined = []
    builder.references.append((name, defined))
    # A container comes first, so that the recursion consumes input.
    container = builder.dice.pick(
        ('model', 'model', 'typed-dict', 'dataclass', 'list', 'dict', 'tuple', 'tagged-union', 'tagged-union')
    )
    defined.append(maybe_hooked(builder, builder.shape(container)))
    outer = reference(builder, 'definition-ref') if builder.dice.chance(0.7) else builder.shape()
    builder.references.pop()
    source = defined[0].source.replace('{', f"{{'ref': {name!a}, ", 1)
    listed = builder.dice.pick(([], [source, source])) if builder.rarely() and 'cls' not in source else [source]
    return outer._replace(source=builder.source(kind, schema=outer.source, definitions=list_source(listed)))


@generates('definition-ref', weight=0)
def reference(builder, kind):
    name, defined = builder.dice.pick(builder.references)
    builder.references_made += 1
    source = builder.source(kind, schema_ref=ascii(name))
    if defined:
        return defined[0]._replace(source=source)

    def write(w):
        if w.depth > DEEPEST or w.dice.chance(0.4):
            return 'null' if w.form == 'json' else 'None'
        return w.draw(defined[0])

    return Shape(pairs_source([("'type'", "'nullable'"), ("'schema'", source)]), write)
