"""Another thread changes an instance or an input while it is validated or dumped."""

import sys
import threading
from contextlib import contextmanager, suppress
from typing import Annotated, Any

import pytest
from pydantic import AfterValidator, BaseModel, ConfigDict, TypeAdapter, ValidationError, create_model, model_validator
from pydantic.dataclasses import dataclass

CHECKED = ConfigDict(validate_assignment=True)


def run_in_thread(value):
    """Runs a function that is assigned to the field in another thread, as if that came by meanwhile."""
    if callable(value):
        thread = threading.Thread(target=value)
        thread.start()
        thread.join()
    return 'running' if callable(value) else value


Status = Annotated[Any, AfterValidator(run_in_thread)]


class Job(BaseModel, validate_assignment=True):
    status: Status = 'new'
    progress: int = 0


class OpenJob(Job, extra='allow'):
    pass


class CopiedJob(Job):
    @model_validator(mode='before')
    @classmethod
    def copy(cls, data):
        return dict(data)


@dataclass(config=CHECKED)
class DataJob:
    status: Status = 'new'
    progress: int = 0


@dataclass(config=CHECKED, slots=True)
class SlottedJob:
    status: Status = 'new'
    progress: int = 0


@pytest.mark.parametrize('assign', [setattr, object.__setattr__])
@pytest.mark.parametrize('kind', [Job, OpenJob, CopiedJob, DataJob, SlottedJob])
def test_an_assignment_keeps_another_threads(kind, assign):
    job = kind()
    job.status = lambda: assign(job, 'progress', 50)
    assert (job.status, job.progress) == ('running', 50)


def test_the_later_assignment_to_one_field_wins():
    job = Job()
    job.status = lambda: setattr(job, 'status', 'cancelled')
    assert job.status == 'running'


def test_extras_that_are_added_and_deleted_meanwhile():
    job = OpenJob(old=1)
    job.status = lambda: (setattr(job, 'new', 2), delattr(job, 'old'))
    assert job.model_dump() == {'status': 'running', 'progress': 0, 'new': 2}


@pytest.mark.parametrize('kind', [Job, DataJob, SlottedJob])
def test_two_threads_that_count_in_two_fields(kind):
    job = kind(status=0)

    def count(name):
        for _ in range(3000):
            setattr(job, name, getattr(job, name) + 1)

    threads = [threading.Thread(target=count, args=(name,)) for name in ('status', 'progress')]
    with switching_often():
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
    assert (job.status, job.progress) == (3000, 3000)


@contextmanager
def switching_often():
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        yield
    finally:
        sys.setswitchinterval(usual)


@contextmanager
def flipping(container, first, second):
    """Keeps changing the container's item 0 between two values."""
    stop = threading.Event()

    def flip():
        while not stop.is_set():
            container[0] = first
            container[0] = second

    thread = threading.Thread(target=flip)
    with switching_often():
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join()


SHARED = [(list[int], lambda: [1] * 200), (dict[int, int], lambda: dict.fromkeys(range(200), 1))]


@pytest.mark.parametrize(('annotation', 'make'), SHARED)
def test_no_unvalidated_item_gets_through(annotation, make):
    adapter, shared, seen = TypeAdapter(annotation), make(), set()
    with flipping(shared, 'text', 1):
        for _ in range(3000):
            with suppress(ValidationError):
                seen.add(adapter.validate_python(shared)[0])
    assert seen == {1}


def test_no_undumped_item_gets_through():
    adapter, shared = TypeAdapter(list[Any]), [1] * 200
    with flipping(shared, Job(), 1):
        seen = {type(adapter.dump_python(shared)[0]) for _ in range(3000)}
    assert seen <= {int, dict}


@pytest.mark.parametrize('extra', ['ignore', 'allow'])
def test_threads_that_assign_their_own_fields_while_others_dump(extra):
    """Only without the GIL can this fail. A wide model keeps its dict locked for longer."""
    names = [f'field_{index}' for index in range(200)]
    config = {'validate_assignment': True, 'extra': extra}
    state = create_model('State', __config__=config, **dict.fromkeys(names, (int, 0)))()
    lost = []

    def count(name):
        for value in range(500):
            setattr(state, name, value)
            state.model_copy()
            if getattr(state, name) != value:
                lost.append((name, value))

    threads = [threading.Thread(target=count, args=[name]) for name in names[:4]]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert lost == []
