"""The model, dataclass and named tuple classes that a case declares. Each engine gets classes of its own."""

import dataclasses
from collections import namedtuple


class Record:
    """What generated models and dataclasses share: equality, a repr, and properties for computed fields."""

    __slots__ = ()

    def state(self):
        if hasattr(self, '__dict__'):
            return self.__dict__
        return {name: getattr(self, name) for name in self.__dataclass_fields__ if hasattr(self, name)}

    def __eq__(self, other):
        return type(self) is type(other) and self.state() == other.state()

    def __hash__(self):
        return 5

    def __repr__(self):
        return f'{type(self).__name__}({self.state()})'

    @property
    def size(self):
        return len(self.state())

    @property
    def first(self):
        return next(iter(self.state().values()), None)

    @property
    def broken(self):
        raise ValueError('broken property')


class Model(Record):
    __slots__ = ('__dict__', '__pydantic_extra__', '__pydantic_fields_set__', '__pydantic_private__')

    def __init__(self, /, **data):
        self.__pydantic_validator__.validate_python(data, self_instance=self)


def model_class(name, after, root):
    return type(name, (Model,), {'after': lambda self, context: after(self, context), '__pydantic_root_model__': root})


def dataclass_class(name, fields, after, slots):
    namespace = {'__post_init__': lambda self, *values: after(self, *values)}
    options = {'init': False, 'repr': False, 'eq': False, 'slots': slots}
    return dataclasses.make_dataclass(name, fields, bases=(Record,), namespace=namespace, **options)


def named_tuple_class(name, fields):
    return namedtuple(name, fields)


def instance(cls, fields=(), fields_set=None, extra=None):
    """An instance made without validation."""
    made = object.__new__(cls)
    if issubclass(cls, Model):
        made.__dict__.update(fields)
        made.__pydantic_fields_set__ = set(fields if fields_set is None else fields_set)
        made.__pydantic_extra__ = extra
        made.__pydantic_private__ = None
    else:
        for name, value in dict(fields).items():
            setattr(made, name, value)
    return made


def blank(cls):
    return object.__new__(cls)
