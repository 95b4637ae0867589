"""An extra item whose key is also that of an attribute in `__dict__`."""

from functools import cached_property

import pytest
from pydantic import BaseModel, Field, model_validator


class Event(BaseModel, extra='allow', validate_assignment=True, revalidate_instances='always'):
    name: str = Field(alias='title')
    seen: bool = False

    @cached_property
    def slug(self):
        return self.name.lower()


class HookedEvent(Event):
    @model_validator(mode='before')
    @classmethod
    def copy_input(cls, data):
        return dict(data)


@pytest.mark.parametrize('model', [Event, HookedEvent])
def test_only_a_field_wins_over_an_extra(model):
    event = model(title='Launch', name='unchecked', slug='sent')
    assert event.slug == 'launch'
    assert model.model_validate(event, by_name=True).model_extra == {'slug': 'sent'}
    event.seen = True
    assert event.model_dump() == {'name': 'Launch', 'seen': True, 'slug': 'sent'}
