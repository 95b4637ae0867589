"""A patched instance equals the one validated from the merged raw input, or both are refused."""

import copy
import itertools
import json
from dataclasses import dataclass, field
from typing import Annotated, Literal

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from pydantic import (
    AfterValidator,
    AliasChoices,
    AliasPath,
    BaseModel,
    BeforeValidator,
    Field,
    PlainValidator,
    ValidationError,
    WrapValidator,
    create_model,
    model_validator,
)

from tamis.models import apply_patch, partial
from tamis.rules import at_most_one, compare, required_if, rules, when


def number(value):
    if not isinstance(value, (int, str)):
        raise ValueError('not a number')
    return int(value)


def small(value):
    assert value < 50
    return value


# None of them gives the same result when it runs twice.
NUMBERS = [
    int,
    Annotated[int, Field(ge=0)],
    Annotated[int, AfterValidator(lambda value: value * 2), AfterValidator(small)],
    Annotated[int, AfterValidator(lambda value, info: value + len(info.field_name))],
    Annotated[int, BeforeValidator(lambda value: number(value) + 1)],
    Annotated[int, WrapValidator(lambda value, handler: handler(value) + 3)],
    Annotated[int, PlainValidator(lambda value: number(value) * 3 + 1)],
]
GOOD, BAD = st.sampled_from([0, 1, 2, 4, '3']), st.sampled_from([-1, 99, 'x', None, []])
SERIALS = itertools.count()


@dataclass
class Shape:
    """A generated type, with what it takes to make input for it."""

    annotation: object
    fields: dict = field(default_factory=dict)  # By key.
    required: set = field(default_factory=set)
    members: list = field(default_factory=list)
    item: object = None
    nullable: bool = False
    extra: str = 'ignore'


def without_blanks(cls, data):
    return {key: value for key, value in data.items() if value != ''} if isinstance(data, dict) else data


def passed_through(cls, data, handler):
    return handler(data)


def not_thirteen(self):
    assert sum(value for value in self.__dict__.values() if isinstance(value, int)) != 13
    return self


MODEL_VALIDATORS = {
    'without_blanks': lambda: model_validator(mode='before')(classmethod(without_blanks)),
    'passed_through': lambda: model_validator(mode='wrap')(classmethod(passed_through)),
    'not_thirteen': lambda: model_validator(mode='after')(not_thirteen),
}


@st.composite
def models(draw, depth=2, tag=None, plain=False):
    """A `plain` model is a member of a union. Members share names and keys, but not the types under them."""
    shape, definitions, numbers = Shape(None), {}, []
    for name in draw(st.lists(st.sampled_from('abcd'), min_size=1, max_size=3, unique=True)):
        inner = Shape(draw(st.sampled_from(NUMBERS))) if plain else draw(types(depth))
        key, options = name, {}
        if not plain:
            key, options = draw(
                st.sampled_from(
                    [
                        (name, {}),
                        (name.upper(), {'alias': name.upper()}),
                        (f'{name}2', {'validation_alias': AliasChoices(f'{name}1', f'{name}2')}),
                        ((f'{name}s', 0), {'validation_alias': AliasPath(f'{name}s', 0)}),
                    ]
                )
            )
        if draw(st.booleans()):
            shape.required.add(key)
        else:
            options['default'] = None
        definitions[name], shape.fields[key] = (inner.annotation, Field(**options)), inner
        numbers += [name] * any(inner.annotation is known for known in NUMBERS)
    if tag:
        definitions['kind'] = (Literal[tag], ...)

    shape.extra = 'ignore' if plain else draw(st.sampled_from(['ignore', 'allow', 'forbid']))
    namespace = {'model_config': {'extra': shape.extra}}
    if shape.extra == 'allow':
        namespace['__annotations__'] = {'__pydantic_extra__': dict[str, draw(st.sampled_from(NUMBERS[:3]))]}
    validators = {name: MODEL_VALIDATORS[name]() for name in draw(st.sets(st.sampled_from(list(MODEL_VALIDATORS))))}
    base = type('Base', (BaseModel,), namespace)
    shape.annotation = create_model(f'Model{next(SERIALS)}', __base__=base, __validators__=validators, **definitions)
    if len(numbers) > 1 and draw(st.booleans()):
        first, second = numbers[:2]
        checks = [at_most_one(first, second), compare(first, '<=', second), required_if(first, when(second, '>', 2))]
        rules(draw(st.sampled_from(checks)))(shape.annotation)
    return shape


@st.composite
def types(draw, depth):
    kind = draw(st.sampled_from(['number', 'number', 'list'] + ['model', 'optional', 'union', 'tagged'] * (depth > 0)))
    if kind == 'number':
        return Shape(draw(st.sampled_from(NUMBERS)))
    if kind == 'list':
        item = draw(types(max(depth - 1, 0)) if depth else st.builds(Shape, st.sampled_from(NUMBERS)))
        return Shape(list[item.annotation], item=item)
    if kind in ('union', 'tagged'):
        tags = ['x', 'y'] if kind == 'tagged' else [None, None]
        first, second = (draw(models(0, tag, plain=True)) for tag in tags)
        union = first.annotation | second.annotation
        annotation = Annotated[union, Field(discriminator='kind')] if kind == 'tagged' else union
        return Shape(annotation, members=list(zip(tags, [first, second], strict=True)))
    model = draw(models(depth - 1))
    annotation = model.annotation | None if kind == 'optional' else model.annotation
    around = draw(
        st.sampled_from([None, AfterValidator(whole), BeforeValidator(copy.copy), WrapValidator(whole_result)])
    )
    annotation = annotation if around is None else Annotated[annotation, around]
    return Shape(annotation, model.fields, model.required, nullable=kind == 'optional', extra=model.extra)


def whole(model):
    assert model is None or not type(model).__name__.startswith('Partial')
    return model


def whole_result(value, handler):
    return whole(handler(value))


def draw_input(draw, shape, *, is_patch):
    if is_patch and draw(st.integers(0, 19)) == 19:
        return draw(BAD)
    if shape.item:
        return [draw_input(draw, shape.item, is_patch=False) for _ in range(draw(st.integers(0, 2)))]
    if shape.members:
        tag, member = draw(st.sampled_from(shape.members))
        data = draw_input(draw, member, is_patch=is_patch)
        return {**data, 'kind': tag} if tag and isinstance(data, dict) else data
    if not shape.fields:
        return draw(GOOD)
    if shape.nullable and draw(st.integers(0, 3)) == 3:
        return None
    data = {}
    for key, inner in shape.fields.items():
        if (key in shape.required and not is_patch) or draw(st.booleans()):
            value = draw_input(draw, inner, is_patch=is_patch)
            data |= {key[0]: UnderPath([value])} if isinstance(key, tuple) else {key: value}
    if (is_patch or shape.extra != 'forbid') and draw(st.integers(0, 3)) == 3:
        data[draw(st.sampled_from(['more', 'other']))] = draw(GOOD)
    return data


class UnderPath(list):
    """The list in which an `AliasPath` finds one field, which is merged as it would be under a plain key."""


REFUSED = 'not a model'


def merged(value, stored, patch, shape):
    """The inputs that the patch may stand for. Only a union without a tag allows more than one."""
    if isinstance(stored, UnderPath) and isinstance(patch, UnderPath):
        return [[item] for item in merged(value, stored[0], patch[0], shape)]
    if not (isinstance(stored, dict) and isinstance(patch, dict)):
        return [patch]
    if shape.members:
        return merged_union(value, stored, patch, shape)
    options = {key: [item] for key, item in patch.items()}
    for (key, inner), name in zip(shape.fields.items(), type(value).model_fields, strict=True):
        key = key[0] if isinstance(key, tuple) else key
        if key in patch:
            options[key] = merged(getattr(value, name), stored.get(key), patch[key], inner)
    return [stored | dict(zip(options, items, strict=True)) for items in itertools.product(*options.values())]


def merged_union(value, stored, patch, shape):
    """A stored value that one member has transformed cannot be made raw again for the other's validators."""
    (tag, own), (_, other) = sorted(shape.members, key=lambda member: member[1].annotation is not type(value))
    whole = stored | patch
    transformed = {key for key in stored.keys() & own.fields.keys() if own.fields[key].annotation not in NUMBERS[:2]}
    lost = {key for key in transformed & other.fields.keys() if other.fields[key] != own.fields[key]}
    if tag:
        return [REFUSED if whole['kind'] != tag and lost - patch.keys() else whole]
    if not lost:
        return [whole]
    in_own_member = outcome(own.annotation.model_validate, whole)
    if in_own_member != 'refused' and patch.keys() <= own.fields.keys():
        return [in_own_member[0]]
    is_only_for_other = in_own_member == 'refused' or patch.keys() & (other.fields.keys() - own.fields.keys())
    if is_only_for_other and lost - patch.keys():
        return [whole, REFUSED]
    return [whole, in_own_member[0]] if in_own_member != 'refused' and lost - patch.keys() else [whole]


def kept_by(value, raw, shape):
    """The input without the keys that the chosen member of a union ignored, which no instance can remember."""
    if shape.members:
        return {key: item for key, item in raw.items() if key in type(value).model_fields}
    if not (shape.fields and isinstance(raw, dict)):
        return raw
    kept = dict(raw)
    for (key, inner), name in zip(shape.fields.items(), type(value).model_fields, strict=True):
        if isinstance(key, tuple) and key[0] in raw:
            kept[key[0]] = UnderPath([kept_by(getattr(value, name), raw[key[0]][0], inner)])
        elif key in raw:
            kept[key] = kept_by(getattr(value, name), raw[key], inner)
    return kept


def outcome(function, *arguments):
    try:
        instance = function(*arguments)
    except ValidationError:
        return 'refused'
    return instance, instance.model_dump(exclude_unset=True, warnings=False)


def patch_with(read, instance, data):
    return apply_patch(instance, read(type(instance), data))


PATCHES = {
    'mapping': lambda model, data: data,
    'partial': lambda model, data: partial(model).model_validate(data),
    'partial from JSON': lambda model, data: partial(model).model_validate_json(json.dumps(data)),
    'copied partial': lambda model, data: copy.deepcopy(partial(model, nullable=True).model_validate(data)),
}


@st.composite
def holders_of_a_union(draw):
    union = draw(types(1).filter(lambda shape: shape.members))
    return Shape(create_model(f'Model{next(SERIALS)}', a=(union.annotation, ...)), {'a': union}, {'a'})


@pytest.mark.filterwarnings('error')
@pytest.mark.parametrize('shapes', [models(), holders_of_a_union()], ids=['any', 'union'])
# Without shrinking, which would build thousands of classes.
@settings(
    max_examples=150,
    deadline=None,
    derandomize=True,
    database=None,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)
@given(st.data())
def test_a_patch_gives_what_the_merged_input_gives(shapes, data):
    shape = data.draw(shapes)
    model = shape.annotation
    for _ in range(3):
        raw = draw_input(data.draw, shape, is_patch=False)
        patch = draw_input(data.draw, shape, is_patch=True)
        if (stored := outcome(model.model_validate, raw)) == 'refused' or not isinstance(patch, dict):
            continue
        instance, before = stored[0], copy.deepcopy((stored[0], patch))
        raw = kept_by(instance, raw, shape)
        if outcome(model.model_validate, raw) != stored:
            continue
        expected = [outcome(model.model_validate, whole) for whole in merged(instance, raw, patch, shape)]
        for kind, read in PATCHES.items():
            assert outcome(patch_with, read, instance, patch) in expected, (kind, raw, patch)
        assert (instance, patch) == before
