"""Models, dataclasses, typed dicts, named tuples and calls, by their width and under each way of finding a field."""

import dataclasses
import inspect
import json
from collections.abc import Callable
from decimal import Decimal
from types import MappingProxyType, SimpleNamespace
from typing import Annotated, Any, NamedTuple

from pydantic import (
    AfterValidator,
    AliasChoices,
    AliasPath,
    BaseModel,
    BeforeValidator,
    Field,
    PrivateAttr,
    RootModel,
    computed_field,
    create_model,
    model_validator,
)
from pydantic.alias_generators import to_camel
from typing_extensions import TypedDict

from .jobs import BUILDING, DUMPS, READING, USUAL, Workload, case
from .scalars import long_float, unchanged

PYTHON = ('validate_python',)
JSON = ('validate_json',)
WIDTH = 40


def row(size: int, rename: Callable[[str], str] = str) -> dict[str, Any]:
    return {rename(f'field_number_{n}'): n for n in range(size)}


def model(size: int, spec: Callable[[int, str], Any] = lambda n, name: int, base=None, **config: Any) -> Any:
    """A model of `size` fields. `spec` gives a field's definition from its position and its name."""
    fields = {name: spec(n, name) for name, n in row(size).items()}
    return create_model('Wide', __base__=base, __cls_kwargs__=config, **fields)


def aliased(size: int, alias: Callable[[int, str], Any], **config: Any) -> Any:
    return model(size, lambda n, name: (int, Field(0, validation_alias=alias(n, name))), **config)


def optional(n: int, name: str) -> Any:
    return int | None, None


def wide(name: str, make: Callable[[int], Workload]) -> None:
    case(name, WIDTH, make)


def repeating(data: dict[str, Any], key: str) -> bytes:
    return f'{json.dumps(data)[:-1]}, "{key}": 2}}'.encode()


def sparse(size: int, rename: Callable[[str], str] = str) -> dict[str, Any]:
    return dict(list(row(size, rename).items())[::8])


class Hooked(BaseModel):
    @model_validator(mode='before')
    @classmethod
    def untouched(cls, data: object) -> object:
        return data


class Initialized(BaseModel):
    def __init__(self, **fields: object) -> None:
        super().__init__(**fields)


class Private(BaseModel):
    _seen: int = PrivateAttr(0)

    @computed_field
    def total(self) -> int:
        return 1


EVERY_JOB = (*USUAL, *BUILDING, 'revalidate', 'assign', 'infer_json')
wide('model', lambda size: Workload(model(size, revalidate_instances='always'), row(size), EVERY_JOB))
wide('model-reversed', lambda size: Workload(model(size), dict(reversed(row(size).items())), READING))
wide('model-strings', lambda size: Workload(model(size), dict.fromkeys(row(size), '1'), ('validate_strings',)))
wide('model-proxy', lambda size: Workload(model(size), MappingProxyType(row(size)), PYTHON))
wide('model-attributes', lambda n: Workload(model(n, from_attributes=True), SimpleNamespace(**row(n)), PYTHON))
wide('model-strict', lambda size: Workload(model(size), row(size), READING, options={'strict': True}))
wide('model-missing', lambda size: Workload(model(size), sparse(size), READING, is_invalid=True))
wide('model-invalid', lambda size: Workload(model(size), dict.fromkeys(row(size), 'x'), READING, is_invalid=True))
wide('model-sparse', lambda size: Workload(model(size, optional), sparse(size), (*USUAL, *BUILDING)))
wide('model-factories', lambda n: Workload(model(n, lambda *_: (int, Field(default_factory=int))), {}, READING))
wide('model-copied-defaults', lambda size: Workload(model(size, lambda *_: (list[int], [1])), {}, READING))
wide(
    'model-validated-defaults', lambda n: Workload(model(n, lambda *_: (int, '1'), validate_default=True), {}, READING)
)
wide('model-repeated-key', lambda size: Workload(model(size), None, JSON, repeating(row(size), 'field_number_0')))
wide('model-unknown-keys', lambda size: Workload(model(5), row(size), READING))
wide('model-own-init', lambda size: Workload(model(size, base=Initialized), row(size), READING))
wide('model-private', lambda size: Workload(model(size, base=Private), row(size)))
wide('model-root', lambda size: Workload(list[RootModel[int]], list(range(size))))
for option in ('exclude_unset', 'exclude_none', 'exclude_defaults', 'serialize_as_any', 'round_trip'):
    wide(f'model-{option}', lambda n, o=option: Workload(model(n, optional), sparse(n), DUMPS, dump_options={o: True}))
for option in ('include', 'exclude'):
    wide(f'model-{option}', lambda n, o=option: Workload(model(n), row(n), DUMPS, dump_options={o: set(sparse(n))}))

HOOKS = {
    'after': AfterValidator(unchanged),
    'before': BeforeValidator(unchanged),
    'info': AfterValidator(lambda value, info: value),
}
for name, hook in HOOKS.items():
    wide(f'model-hooks-{name}', lambda n, h=hook: Workload(model(n, lambda *_: Annotated[int, h]), row(n), READING))
wide(
    'model-hooks-repeated-key',
    lambda n: Workload(
        model(n, lambda *_: Annotated[int, HOOKS['after']]), None, JSON, repeating(row(n), 'field_number_0')
    ),
)


def camel(size: int, data: dict[str, Any], jobs=READING, base=None, **settings: Any) -> Workload:
    return Workload(
        model(size, optional, base, alias_generator=to_camel, validate_by_name=True), data, jobs, **settings
    )


wide('alias', lambda size: camel(size, row(size, to_camel), (*USUAL, *BUILDING), dump_options={'by_alias': True}))
wide('alias-given-by-name', lambda size: camel(size, row(size)))
wide('alias-and-name', lambda size: camel(size, row(size) | row(size, to_camel)))
wide('alias-switched-off', lambda size: camel(size, row(size), options={'by_alias': False}))
wide('alias-sparse-hooked', lambda size: camel(size, sparse(size, to_camel), base=Hooked))
wide(
    'alias-by-name',
    lambda n: Workload(aliased(n, lambda _, name: name.upper()), row(n), READING, options={'by_name': True}),
)
wide('alias-not-ascii', lambda n: Workload(aliased(n, lambda _, name: f'列{name}'), row(n, '列{}'.format), READING))
wide('alias-shared', lambda size: Workload(aliased(size, lambda n, _: f'field_number_{n // 2}'), row(size), READING))
wide(
    'alias-choices',
    lambda n: Workload(aliased(n, lambda n, name: AliasChoices(f'a{n}', f'b{n}', name)), row(n), READING),
)
PATHS = {
    'one-path': (lambda n, name: name if n else AliasPath('meta', 'id'), lambda size: {**row(size), 'meta': {'id': 1}}),
    'paths-into-object': (lambda n, name: AliasPath('data', name), lambda size: {'data': row(size)}),
    'paths-into-array': (lambda n, name: AliasPath('row', n), lambda size: {'row': list(range(size))}),
    'paths-from-the-end': (lambda n, name: AliasPath('row', -1 - n), lambda size: {'row': list(range(size))}),
    'paths-deep': (lambda n, name: AliasPath('a', n % 2, 'b', name), lambda size: {'a': [{'b': row(size)}] * 2}),
    'paths-apart': (lambda n, name: AliasPath(name, 'id'), lambda size: dict.fromkeys(row(size), {'id': 1})),
}
for name, (alias, make) in PATHS.items():
    wide(f'alias-{name}', lambda size, alias=alias, make=make: Workload(aliased(size, alias), make(size), READING))
    case(
        f'alias-{name}-narrow',
        20,
        lambda size, alias=alias, make=make: Workload(list[aliased(3, alias)], [make(3)] * size, READING),
    )


def allowing(size: int, base=None, **config: Any) -> Any:
    return model(size, base=base, extra='allow', revalidate_instances='always', **config)


class TypedExtras(BaseModel):
    __pydantic_extra__: dict[str, int]


WITH_EXTRAS = (*USUAL, 'revalidate', 'assign')
wide('extra-one', lambda size: Workload(allowing(size), row(size + 1), WITH_EXTRAS))
wide('extra-many', lambda size: Workload(allowing(5), row(size), WITH_EXTRAS))
wide('extra-as-many', lambda size: Workload(allowing(size), row(2 * size), WITH_EXTRAS))
wide('extra-typed', lambda size: Workload(allowing(size, TypedExtras), row(2 * size), WITH_EXTRAS))
wide(
    'extra-aliased', lambda n: Workload(allowing(n, alias_generator=to_camel), row(2 * n, to_camel), (*USUAL, 'assign'))
)
wide('extra-per-call', lambda size: Workload(model(size), row(2 * size), READING, options={'extra': 'allow'}))
wide('extra-forbidden', lambda size: Workload(model(size, extra='forbid'), row(size + 1), READING, is_invalid=True))
wide('extra-none-forbidden', lambda size: Workload(model(size, extra='forbid'), row(size), READING))


def typed_dict(size: int, total: bool = True, **config: Any) -> Any:
    made = TypedDict('Wide', dict.fromkeys(row(size), int), total=total)
    made.__pydantic_config__ = config
    return made


def dataclass(size: int, slots: bool = False, **config: Any) -> Any:
    fields = [(name, int) for name in row(size)]
    return dataclasses.make_dataclass('Wide', fields, slots=slots, namespace={'__pydantic_config__': config})


def named_tuple(size: int) -> Any:
    return NamedTuple('Wide', [(name, int) for name in row(size)])


def function(size: int) -> Any:
    def count(*args: object, **kwargs: object) -> int:
        return len(args) + len(kwargs)

    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    count.__signature__ = inspect.Signature([inspect.Parameter(name, kind, annotation=int) for name in row(size)])
    count.__annotations__ = dict.fromkeys(row(size), int)
    return count


for name, make in (('typed-dict', typed_dict), ('dataclass', dataclass)):
    wide(name, lambda size, make=make: Workload(make(size), row(size), (*USUAL, *BUILDING)))
    wide(f'{name}-unknown-keys', lambda size, make=make: Workload(make(size), row(2 * size), READING))
    wide(f'{name}-extra', lambda size, make=make: Workload(make(size, extra='allow'), row(2 * size), READING))
    wide(
        f'{name}-extra-aliased',
        lambda n, make=make: Workload(make(n, extra='allow', alias_generator=to_camel), row(2 * n, to_camel), READING),
    )
wide('typed-dict-sparse', lambda size: Workload(typed_dict(size, total=False), sparse(size)))
wide('typed-dict-partial', lambda size: Workload(typed_dict(size), row(size), READING, options={'allow_partial': True}))
wide('dataclass-slots', lambda size: Workload(dataclass(size, slots=True), row(size)))
wide('named-tuple', lambda size: Workload(named_tuple(size), tuple(range(size)), (*USUAL, *BUILDING)))
wide('named-tuple-by-name', lambda size: Workload(named_tuple(size), row(size), READING))
wide('call-by-position', lambda size: Workload(function(size), tuple(range(size)), (*READING, 'build_validator')))
wide('call-by-keyword', lambda size: Workload(function(size), row(size), READING))


class Node(BaseModel):
    value: int
    next: 'Node | None' = None


class HookedNode(Hooked):
    value: int
    next: 'HookedNode | None' = None


class PathNode(BaseModel):
    value: int
    next: 'PathNode | None' = Field(None, validation_alias=AliasChoices('next', AliasPath('links', 0)))


def chain(depth: int) -> dict[str, Any] | None:
    return {'next': chain(depth - 1), 'value': depth} if depth else None


case('model-deep', 10, lambda size: Workload(Node, chain(size)))
case('model-deep-hooked', 10, lambda size: Workload(HookedNode, chain(size), READING))
case('model-deep-paths', 10, lambda size: Workload(PathNode, chain(size), READING))


class Priced(Hooked):
    values: list[float]
    cost: Decimal


class Page(BaseModel):
    number: int
    days: list[Decimal]


case(
    'model-floats-and-decimal',
    300,
    lambda n: Workload(Priced, {'values': [*map(long_float, range(n))], 'cost': 0.5}, JSON),
)
case(
    'model-long-repeated-key',
    100,
    lambda n: Workload(Page, None, JSON, repeating({'number': 1, 'days': [1] * n}, 'number')),
)
