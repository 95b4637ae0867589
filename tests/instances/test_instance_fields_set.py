"""`model_fields_set` is each instance's own real set, although tamis makes it on first use."""

import itertools

import pytest
from pydantic import BaseModel, Field, RootModel, TypeAdapter, create_model


class Point(BaseModel):
    x: int
    y: int = 0
    z: int = 0


def test_it_is_one_real_set(make):
    point = make(Point, z=3, x=1)
    assert type(point.model_fields_set) is set
    assert point.model_fields_set == {'x', 'z'}
    assert point.model_fields_set is point.__pydantic_fields_set__ is point.model_fields_set


def test_every_way_of_reading_it_agrees(make):
    descriptor = vars(BaseModel)['__pydantic_fields_set__']
    for read in (
        lambda point: object.__getattribute__(point, '__pydantic_fields_set__'),
        lambda point: point.__getstate__()['__pydantic_fields_set__'],
        descriptor.__get__,
    ):
        found = read(make(Point, x=1))
        assert (type(found), found) == (set, {'x'})
    with pytest.raises(TypeError):
        descriptor.__get__(object())


def test_changing_one_leaves_the_others(make):
    points = [make(Point, x=1) for _ in range(4)]
    points[0].model_fields_set.add('y')
    points[1].z = 3
    points[2].model_fields_set.clear()
    assert [point.model_dump(exclude_unset=True) for point in points] == [
        {'x': 1, 'y': 0},
        {'x': 1, 'z': 3},
        {},
        {'x': 1},
    ]
    assert make(Point, x=1).model_fields_set == {'x'}


def test_replaced_and_deleted(make):
    point, names = make(Point, x=1), {'y'}
    object.__setattr__(point, '__pydantic_fields_set__', names)
    assert point.model_fields_set is names
    assert point.model_dump_json(exclude_unset=True) == '{"y":0}'

    point = make(Point, x=1)
    object.__delattr__(point, '__pydantic_fields_set__')
    assert not hasattr(point, '__pydantic_fields_set__')
    with pytest.raises(AttributeError):
        object.__delattr__(point, '__pydantic_fields_set__')


def test_it_does_not_follow_the_dict(make):
    point = make(Point, x=1, y=2)
    del point.y
    vars(point)['z'] = 4
    assert point.model_fields_set == {'x', 'y'}


def test_many_different_sets_in_one_list():
    names = 'abcdefg'
    sparse = create_model('Sparse', **dict.fromkeys(names, (int, 0)))
    inputs = [dict.fromkeys(chosen, 1) for count in range(8) for chosen in itertools.combinations(names, count)] * 2
    adapter = TypeAdapter(list[sparse])
    instances = adapter.validate_python(inputs)
    assert adapter.dump_python(instances, exclude_unset=True) == inputs
    assert [instance.model_fields_set for instance in instances] == list(map(set, inputs))


def test_revalidation_keeps_it(make):
    class Again(Point, revalidate_instances='always'):
        pass

    first = make(Again, x=1)
    second = Again.model_validate(first)
    assert second is not first
    assert second.model_fields_set == first.model_fields_set == {'x'}


def test_root_model():
    class Numbers(RootModel[list[int]]):
        root: list[int] = []

    for numbers in (Numbers([1]), Numbers.model_validate([1]), Numbers.model_validate_json('[1]')):
        assert (vars(numbers), numbers.model_fields_set) == ({'root': [1]}, {'root'})
    assert Numbers().model_fields_set == set()


def test_hooks_see_it(make):
    class Hooked(Point):
        def model_post_init(self, context):
            self.model_fields_set.add('z')

    assert make(Hooked, x=1).model_dump(exclude_unset=True) == {'x': 1, 'z': 0}


class Open(BaseModel, extra='allow'):
    x: int = Field(0, alias='X')


@pytest.mark.parametrize('keys', [['a'], ['b', 'a'], ['\xe9'], ['k' * 100], [f'k{index}' for index in range(40)]])
def test_it_has_the_extras_that_were_given_whatever_becomes_of_them(make, keys):
    first, second, other = make(Open, **dict.fromkeys(keys)), make(Open, **dict.fromkeys(keys)), make(Open, X=1, c=1)
    first.model_extra.clear()
    first.model_fields_set.add('y')
    assert [each.model_fields_set for each in (first, second, other)] == [{*keys, 'y'}, {*keys}, {'x', 'c'}]


def test_an_extra_with_the_name_of_a_field_counts_as_that_field(make):
    assert make(Open, x=5).model_dump(exclude_unset=True, by_alias=True) == {'X': 0, 'x': 5}
