"""Private attributes get the defaults that pydantic's own function would give them."""

import pydantic
import pytest
from pydantic import BaseModel, PrivateAttr, RootModel
from pydantic._internal import _fields, _model_construction, _utils
from pydantic.fields import ModelPrivateAttr


@pytest.mark.parametrize('default', [None, 0, 'a', b'a', 1.5, True, (), [], {}, set(), [[1]], {'a': []}])
def test_defaults(make, default):
    class Job(BaseModel):
        x: int
        _unset: int
        _state = PrivateAttr(default)

    one, other = make(Job, x=1), make(Job, x=1)
    assert one.__pydantic_private__ == {'_state': default}
    assert type(one._state) is type(default)
    assert one.__pydantic_private__ is not other.__pydantic_private__
    if isinstance(default, list | dict | set):
        assert one._state is not other._state
        assert one._state is not default


def test_factories_run_once_each(make):
    calls = []

    class Job(BaseModel):
        _items = PrivateAttr(default_factory=list)
        _number = PrivateAttr(default_factory=lambda: calls.append(1) or len(calls))

    assert [make(Job).__pydantic_private__ for _ in range(2)] == [
        {'_items': [], '_number': 1},
        {'_items': [], '_number': 2},
    ]


def test_later_changes_to_the_class_are_seen(make):
    class Job(BaseModel):
        _state = 1

    assert make(Job)._state == 1
    Job.__private_attributes__['_state'].default = 2
    Job.__private_attributes__['_more'] = PrivateAttr(3)
    assert make(Job).__pydantic_private__ == {'_state': 2, '_more': 3}
    Job.model_post_init = lambda self, context: None
    assert make(Job).__pydantic_private__ is None


def test_subclasses_of_the_attribute_are_asked(make):
    class Fixed(pydantic.fields.ModelPrivateAttr):
        def get_default(self, **options):
            return 'asked'

    class Job(BaseModel):
        _state = Fixed(1)

    assert make(Job)._state == 'asked'


def test_with_a_method_of_the_users(make):
    class Job(BaseModel):
        _state = 1

        def model_post_init(self, context):
            self._state += 1

    assert make(Job)._state == 2


def test_root_model():
    class Names(RootModel[list[str]]):
        _state = 1

    assert Names.model_validate(['a'])._state == Names(['a'])._state == 1


class Client(BaseModel):
    _retries: int = 3


def give_zero(*arguments, **options):
    return 0


CALLEES = [
    (ModelPrivateAttr, 'get_default'),
    (_fields if hasattr(_fields, 'smart_deepcopy') else _utils, 'smart_deepcopy'),
    *([(_fields, 'resolve_default_value')] if hasattr(_fields, 'resolve_default_value') else []),
]


@pytest.mark.parametrize('swaps_code', [False, True])
@pytest.mark.parametrize(('owner', 'name'), CALLEES)
def test_a_patch_of_what_pydantics_function_calls(monkeypatch, owner, name, swaps_code):
    with monkeypatch.context() as patch:
        if swaps_code:
            patch.setattr(getattr(owner, name), '__code__', give_zero.__code__)
        else:
            patch.setattr(owner, name, give_zero)

        class Later(BaseModel):
            _retries: int = 3

        assert (Client()._retries, Later()._retries) == (0, 0)
    assert (Client()._retries, Later()._retries) == (3, 3)


def test_a_replacement_with_the_same_name(monkeypatch):
    original = _model_construction.init_private_attributes

    def init_private_attributes(self, context, /):
        original(self, context)
        self.__pydantic_private__['_tenant'] = 'main'

    monkeypatch.setattr(_model_construction, 'init_private_attributes', init_private_attributes)

    class Job(BaseModel):
        _tenant: str = ''

    assert Job()._tenant == 'main'
