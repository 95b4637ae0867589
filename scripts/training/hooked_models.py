"""Models that run small functions of their own for each instance, and fields that pydantic gives functions."""

from collections.abc import Sequence
from typing import Annotated, Any

import pydantic
from pydantic import BaseModel, ConfigDict, Discriminator, SkipValidation, Tag
from pydantic.alias_generators import to_camel

from .values import anything, integer, maybe, number, prose, rng, several, word


class Score(BaseModel):
    metric: str
    value: float
    samples: Sequence[float] = ()

    @pydantic.model_serializer(mode='wrap')
    def without_empty_samples(self, handler) -> dict[str, Any]:
        return {key: value for key, value in handler(self).items() if value != []}


class Passage(BaseModel):
    body: str
    language: str | None = None
    scores: Sequence[Score]

    @pydantic.field_serializer('language', mode='wrap')
    def in_lower_case(self, language, handler, info):
        return handler(language and language.lower())


class Picture(BaseModel):
    address: str
    size: SkipValidation[list[int]]
    embedding: list[int] | list[float] | list[list[float]] | None = None

    @pydantic.field_validator('embedding', mode='before')
    @classmethod
    def from_buffer(cls, embedding: Any) -> Any:
        return list(embedding) if isinstance(embedding, memoryview) else embedding


def medium(block: Any) -> str:
    is_picture = 'address' in block if isinstance(block, dict) else isinstance(block, Picture)
    return 'picture' if is_picture else 'passage'


class Report(BaseModel):
    title: str
    revision: int
    authors: Sequence[str]
    approved_revision: int | None = None
    blocks: list[
        Annotated[Annotated[Passage, Tag('passage')] | Annotated[Picture, Tag('picture')], Discriminator(medium)]
    ]
    reference: str
    details: dict[str, Any] = {}

    @pydantic.field_validator('approved_revision')
    @classmethod
    def is_not_ahead(cls, approved: int | None, info: pydantic.ValidationInfo) -> int | None:
        return approved and min(approved, info.data.get('revision', approved))

    @pydantic.field_validator('reference', mode='plain')
    @classmethod
    def in_context(cls, reference: Any, info: pydantic.ValidationInfo) -> str:
        return str(reference) if info.context is None else f'{info.field_name}:{reference}'

    @pydantic.field_validator('title', mode='wrap')
    @classmethod
    def trimmed(cls, title: Any, handler: pydantic.ValidatorFunctionWrapHandler) -> str:
        return handler(title).strip()

    @pydantic.model_serializer(mode='wrap')
    def without_empty_details(self, handler, info):
        dumped = handler(self)
        if not self.details and not info.round_trip:
            dumped.pop('details', None)
        return dumped


def report() -> dict[str, Any]:
    def score() -> dict[str, Any]:
        return {'metric': word(), 'value': number(), 'samples': several(number, 3)}

    def block() -> dict[str, Any]:
        if rng.random() < 0.8:
            return {'body': prose(), 'language': maybe(word), 'scores': several(score, 3)}
        embedding = [round(rng.gauss(0, 0.2), rng.choice([4, 6, 8])) for _ in range(rng.choice([32, 128]))]
        return {'address': word(), 'size': [integer(), integer()], 'embedding': embedding}

    return {
        'title': prose(),
        'revision': integer(),
        'authors': several(word, 4),
        'approved_revision': maybe(integer),
        'blocks': several(block, 4),
        'reference': word(),
        'details': {word(): anything(1) for _ in range(rng.randrange(3))},
    }


class Versioned(BaseModel):
    model_config = ConfigDict(alias_generator=to_camel, validate_by_name=True)

    @pydantic.model_validator(mode='before')
    @classmethod
    def drop_version(cls, data: Any) -> Any:
        return {**data, 'version': None} if isinstance(data, dict) and data.get('version') else data


PREFERENCE_KINDS = [(str, word), (int, integer), (float, number), (list[str], lambda: several(word, 3))]
PREFERENCES = {f'{word()}_{word()}_x{index}': PREFERENCE_KINDS[index % 4] for index in range(34)}
Preferences = pydantic.create_model(
    'Preferences',
    __base__=Versioned,
    __module__=__name__,
    **{name: (kind | None, None) for name, (kind, _) in PREFERENCES.items()},
)


def preferences() -> dict[str, Any]:
    return {to_camel(name): PREFERENCES[name][1]() for name in rng.sample(list(PREFERENCES), rng.randint(3, 9))}
