"""Ships a script's classes by value, as Dask and Ray do, to a Python that is not watched."""

import inspect
import subprocess
import sys
from enum import Enum
from functools import cached_property

import cloudpickle
from pydantic import BaseModel, computed_field, field_validator


class Size(Enum):
    SMALL = 1

    @classmethod
    def _missing_(cls, value: object) -> 'Size':
        return cls.SMALL


class Job(BaseModel):
    size: Size
    name: str = 'a'

    def __init__(self, **values: object) -> None:
        super().__init__(**values)

    def model_post_init(self, context: object) -> None:
        """Its own docstring."""

    @field_validator('name')
    @classmethod
    def shout(cls, name: str) -> str:
        return name.upper()

    @computed_field
    @property
    def length(self) -> int:
        return len(self.name)

    @computed_field
    # Before 3.12 a cached property holds a lock, which nothing can pickle.
    @(cached_property if sys.version_info >= (3, 12) else property)
    def twice(self) -> str:
        return self.name * 2


hook = vars(Job)['model_post_init']
print(inspect.signature(hook), hook.__doc__, hook.__module__, vars(hook))
shipped = cloudpickle.dumps(Job(size=5))
assert b'tamis' not in shipped.replace(__file__.encode(), b'')
worker = 'import pickle, sys; print(type(pickle.load(sys.stdin.buffer))(size=2, name="b").model_dump_json())'
print(subprocess.run([sys.executable, '-E', '-c', worker], input=shipped, capture_output=True, check=True).stdout)
