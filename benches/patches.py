"""`apply_patch`, beside the three lines that it replaces: dump, merge and validate."""

from collections.abc import Callable

from . import tables
from .harness import Bench

BY_HAND = 'by hand'
CHANGE = {'name': 'Bo'}
# Each row's kind of patch, and whether the model has a model validator.
PATCHES = {
    'mapping': ('mapping', False),
    'partial': ('partial', False),
    'own model': ('own', False),
    'mapping, with a model validator': ('mapping', True),
}


def make_job(kind: str, is_checked: bool) -> Callable[[], object]:
    from pydantic import BaseModel, model_validator

    from tamis.models import apply_patch, partial

    class User(BaseModel):
        id: int
        name: str
        email: str
        age: int
        is_active: bool
        score: float
        tags: list[str]
        bio: str | None = None

    class CheckedUser(User):
        @model_validator(mode='after')
        def is_adult(self):
            assert self.age >= 18
            return self

    class Update(BaseModel):
        name: str | None = None
        bio: str | None = None

    model = CheckedUser if is_checked else User
    user = model(id=1, name='Ann', email='ann@example.com', age=30, is_active=True, score=1.5, tags=['a', 'b'])
    if kind == BY_HAND:
        return lambda: model.model_validate({**user.model_dump(), **CHANGE})
    patch = {'mapping': dict, 'partial': partial(model), 'own': Update}[kind](**CHANGE)
    return lambda: apply_patch(user, patch)


def report(bench: Bench) -> None:
    rows = {}
    for label, (kind, is_checked) in PATCHES.items():
        times = bench.time(f'patches/{label}', bench.pydantic_engines, make_job, kind, is_checked)
        by_hand = bench.time(f'patches/{label}/{BY_HAND}', bench.pydantic_engines, make_job, BY_HAND, is_checked)
        rows[label] = {
            engine: f'{tables.duration(seconds)} ({tables.ratio(seconds / by_hand[engine])})'
            for engine, seconds in times.items()
        }
    note = (
        'Time to patch one field of eight, by the kind of patch. In brackets: that time over the time to dump, merge '
        'and validate by hand on the same engine.'
    )
    tables.print_figures('apply_patch', note, rows, str)
