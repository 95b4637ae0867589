"""The lazy iterators of an `Iterable` field, and of its dump, can be copied and pickled if their source can."""

import copy
import itertools
import pickle
from collections.abc import Iterable

import pytest
from pydantic import BaseModel, ValidationError


class Message(BaseModel):
    parts: Iterable[int]


COPIERS = [copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))]


@pytest.mark.parametrize('duplicate', COPIERS)
@pytest.mark.parametrize('parts', [[0, '1', 2], (0, 1, 2), range(3), dict.fromkeys('012'), '[0, "1", 2]'])
def test_a_copy_has_the_rest_of_the_items(duplicate, parts):
    message = Message.model_validate_json(f'{{"parts": {parts}}}') if isinstance(parts, str) else Message(parts=parts)
    assert next(message.parts) == 0
    assert list(duplicate(message).parts) == [1, 2]
    assert list(duplicate(message.model_dump())['parts']) == [1, 2]
    assert list(message.parts) == [1, 2]


@pytest.mark.parametrize('parts', [itertools.count(), itertools.repeat(1), (part for part in [1])])
def test_a_source_that_may_be_endless_is_refused(parts):
    message = Message(parts=parts)
    for value in (message, message.model_dump()):
        with pytest.raises(TypeError, match='cannot pickle'):
            copy.deepcopy(value)
    assert next(message.parts) in (0, 1)


def test_an_invalid_item_is_reported_by_the_copying():
    with pytest.raises(ValidationError) as caught:
        copy.deepcopy(Message(parts=[1, 'two']))
    assert caught.value.errors()[0]['loc'] == (1,)
