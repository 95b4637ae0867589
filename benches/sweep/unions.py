"""Unions, by the number of their members and by what tells the members apart."""

from collections.abc import Callable, Iterable
from datetime import date
from typing import Annotated, Any, Literal, Union
from uuid import UUID

from pydantic import AfterValidator, BaseModel, BeforeValidator, Discriminator, Field, Tag, create_model
from typing_extensions import TypedDict

from .jobs import BUILDING, READING, USUAL, Workload, case
from .records import model, row
from .scalars import long_float, many, unchanged

many('union-of-scalars', int | str | float | None, lambda n: (n, str(n), n / 4, None)[n % 4], USUAL)
many('union-coerced', date | UUID | int, lambda n: ('2001-02-03', str(UUID(int=n)), '1')[n % 3], USUAL)
many('union-left-to-right', Annotated[int | float | str, Field(union_mode='left_to_right')], lambda n: f'x{n}', USUAL)
many('union-invalid', int | date | list[int], lambda n: 'x', is_invalid=True)
many('union-of-short-lists', list[int] | list[str] | str, lambda n: ([n, n], ['a', 'b'])[n % 2], USUAL)
many('union-of-short-dicts', dict[str, int] | dict[str, str], lambda n: {'a': (n, 'x')[n % 2]}, USUAL)

Embedding = list[int] | list[str] | list[list[float]] | list[float]


def embeddings(size: int) -> list[list[float]]:
    return [[round(long_float(n) - 0.5, 6) for n in range(384)]] * size


case('union-of-long-lists', 1, lambda size: Workload(list[Embedding], embeddings(size)))
case(
    'union-hooked',
    1,
    lambda n: Workload(list[Annotated[Embedding, BeforeValidator(unchanged)]], embeddings(n), READING),
)


def iterators(name: str, annotation: Any, length: int) -> None:
    def make(size: int) -> Workload:
        return Workload(
            list[annotation], None, READING[:1], make_data=lambda: [iter(range(length)) for _ in range(size)]
        )

    case(f'union-iterators-{name}', 20, make)


iterators('or-scalar', list[int] | str, 3)
iterators('or-dict', list[int] | dict[str, int], 3)
iterators('hooked', Annotated[list[int], BeforeValidator(list)] | str, 3)
iterators('two-readers', list[int] | list[str], 3)
iterators('two-readers-long', list[int] | list[str], 50)


def members(
    name: str, make_member: Callable[[int], Any], wrap: Callable[[Any], Any] = unchanged, **settings: Any
) -> None:
    """A union of `size` records, each of which has the tag `kind` and a field of its own."""

    def make(size: int) -> Workload:
        data = [{'id': n, 'kind': f'kind {n * 7 % size}', f'own_{n * 7 % size}': n} for n in range(10)]
        annotation = wrap(Union[tuple(map(make_member, range(size)))])  # noqa: UP007
        return Workload(list[annotation], data, **{'jobs': (*USUAL, *BUILDING), **settings})

    case(f'union-{name}', 8, make)


def tagged(n: int) -> Any:
    return create_model(f'Member{n}', id=int, kind=Literal[f'kind {n}'], **{f'own_{n}': int})


def kind_of(value: Any) -> str:
    return value['kind'] if isinstance(value, dict) else value.kind


members('smart-by-literal', tagged)
members('smart-by-key', lambda n: create_model(f'Member{n}', id=int, **{f'own_{n}': int}))
members('smart-all-valid', lambda n: create_model(f'Member{n}', id=int, **{f'own_{n}': (int, 0)}))
members('smart-typed-dicts', lambda n: TypedDict(f'Member{n}', {'id': int, 'kind': Literal[f'kind {n}']}))
members('smart-none-valid', lambda n: create_model(f'Member{n}', id=int, other=int), jobs=READING, is_invalid=True)
members('tagged', tagged, lambda union: Annotated[union, Discriminator('kind')])
members(
    'tagged-by-function',
    lambda n: Annotated[tagged(n), Tag(f'kind {n}')],
    lambda union: Annotated[union, Discriminator(kind_of)],
)


def wide_members(size: int) -> Any:
    return Union[tuple(create_model(f'Member{n}', __base__=model(size), kind=Literal[n]) for n in range(3))]  # noqa: UP007


case('union-of-wide', 20, lambda size: Workload(wide_members(size), {**row(size), 'kind': 2}))
case(
    'union-tagged-wide',
    20,
    lambda n: Workload(Annotated[wide_members(n), Discriminator('kind')], {**row(n), 'kind': 2}),
)


class Leaf(BaseModel):
    kind: Literal['leaf']


class Branch(BaseModel):
    inner: Annotated['Leaf | Branch', Discriminator('kind')]
    kind: Literal['branch']


class Twig(BaseModel):
    inner: 'Leaf | Twig'
    kind: Literal['branch']


def tree(depth: int) -> dict[str, Any]:
    return {'inner': tree(depth - 1), 'kind': 'branch'} if depth else {'kind': 'leaf'}


case('union-tagged-deep', 6, lambda size: Workload(Branch, tree(size)))
case('union-smart-deep', 6, lambda size: Workload(Twig, tree(size)))
case('union-lazy', 100, lambda n: Workload(Annotated[Iterable[int] | str, AfterValidator(list)], [1] * n, READING))
