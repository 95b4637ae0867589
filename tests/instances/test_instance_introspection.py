"""What introspection can see of how instances are stored."""

import gc
import inspect
import random
import tracemalloc
import weakref
from typing import Any, NamedTuple

from pydantic import BaseModel, TypeAdapter, create_model


class Point(BaseModel):
    x: list[int]


def test_only_introspection_sees_how_an_instance_is_stored():
    point = Point(x=[1])
    held = gc.get_referents(point)
    reachable = [*held, *gc.get_referents(*(each for each in held if isinstance(each, dict)))]
    assert any(each is point.x for each in reachable)
    assert inspect.isdatadescriptor(vars(BaseModel)['__pydantic_fields_set__'])
    fields_set = point.model_fields_set
    assert (type(fields_set), fields_set) == (set, {'x'})
    assert any(each is fields_set for each in gc.get_referents(point))


class Pair(NamedTuple):
    number: int
    other: Any


def test_a_named_tuple_is_tracked_if_it_can_be_in_a_cycle():
    class Holder:
        pass

    # Made first, since an adapter keeps a copy of its caller's variables.
    pairs = TypeAdapter(Pair)
    holder = Holder()
    holder.pair = pairs.validate_python([1, holder])
    assert gc.is_tracked(holder.pair)
    alive = weakref.ref(holder)
    del holder
    gc.collect()
    assert alive() is None


def test_a_class_keeps_no_sets_of_instances_that_are_gone():
    names = [f'field_{index}' for index in range(30)]
    patch = create_model('Patch', **dict.fromkeys(names, (int, 0)))
    rng = random.Random(1)
    bodies = [dict.fromkeys(rng.sample(names, 20), 1) for _ in range(1000)]
    tracemalloc.start()
    try:
        for body in bodies:
            assert patch.model_validate(body).model_fields_set == body.keys()
        gc.collect()
        # A set of 20 names has a table of 2 KB.
        assert sum(trace.size >= 2048 for trace in tracemalloc.take_snapshot().traces) < 8
    finally:
        tracemalloc.stop()


def test_every_value_is_released_with_its_instance():
    released = []

    class Resource(str):
        def __del__(self):
            released.append(str(self))

    class Export(BaseModel):
        writer: Any
        file: Any

        def reopen(self, file):
            self.file = file

    Export(writer=Resource('writer'), file=Resource('file'))
    assert sorted(released) == ['file', 'writer']


def test_a_key_of_a_subclass_of_str_can_be_assigned():
    class Key(str):
        pass

    point = Point(x=[1])
    del point.x
    vars(point)[Key('x')] = [2]
    assert point.x == [2]
