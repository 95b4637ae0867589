"""One engine's side of a comparison: builds a case's objects with that engine, runs it and notes what happens."""

import sys
import warnings
from functools import lru_cache

from tamis._switch import name_extension_objects

from . import objects, records
from .describe import Describer, attempt, describe, text_of

ENGINE_NAMES = (
    *('ArgsKwargs', 'MISSING', 'MultiHostUrl', 'PydanticUndefined', 'TzInfo', 'Url', 'ValidationError'),
    *('PydanticCustomError', 'PydanticKnownError', 'PydanticOmit', 'PydanticUseDefault'),
    *('PydanticSerializationError', 'PydanticSerializationUnexpectedValue', 'SchemaValidator', 'SchemaSerializer'),
)


@lru_cache(maxsize=64)
def compiled(source):
    return compile(source, '<case>', 'eval')


class Hook:
    """A user's function that logs its calls."""

    def __init__(self, name, function, log):
        self.__name__ = name
        self.function = function
        self.log = log

    def __call__(self, /, *args, **kwargs):
        self.log.append(f'{self.__name__}({", ".join(map(describe, args))}{describe(kwargs) if kwargs else ""})')
        return self.function(*args, **kwargs)

    def __repr__(self):
        return f'<hook {self.__name__}>'


class Side:
    def __init__(self, engine, libraries):
        self.engine = engine
        # These names show in messages. tamis gives them when it is switched in, which it cannot be here.
        engine.MISSING.__module__ = 'pydantic_core'
        name_extension_objects('pydantic_core._pydantic_core')
        self.log = []
        self.classes = {}
        self.loaded = None
        self.built = {}
        self.names = {
            **objects.NAMES,
            **libraries,
            **{name: getattr(engine, name) for name in ENGINE_NAMES},
            **{function.__name__: function for function in (records.instance, records.blank)},
            **{
                method.__name__: method
                for method in (self.hook, self.model, self.dataclass, self.named_tuple, self.finished, self.rescue)
            },
            'cls': self.classes.__getitem__,
            'subclass': self.subclass,
            'validated': self.validated,
            'arguments': lambda *args, **kwargs: (args, kwargs),
        }

    def hook(self, name, function):
        return Hook(name, function, self.log)

    def model(self, name, after=lambda *_: None, root=False):
        return self.classes.setdefault(name, records.model_class(name, self.hook(f'{name}.after', after), root))

    def dataclass(self, name, fields, after=lambda *_: None, slots=False):
        made = records.dataclass_class(name, fields, self.hook(f'{name}.after', after), slots)
        return self.classes.setdefault(name, made)

    def named_tuple(self, name, fields):
        return self.classes.setdefault(name, records.named_tuple_class(name, fields))

    def finished(self, schema):
        """Gives the schema's class its own validator and serializer, as pydantic does."""
        cls = schema['cls']
        # Shrinking may put a class here that all cases share.
        assert issubclass(cls, records.Record)
        cls.__pydantic_validator__ = self.engine.SchemaValidator(schema, schema.get('config'))
        cls.__pydantic_serializer__ = self.engine.SchemaSerializer(schema, schema.get('config'))
        cls.__pydantic_complete__ = True
        cls.__pydantic_core_schema__ = schema
        return schema

    def subclass(self, cls):
        name = f'Sub{cls.__name__}'
        if name not in self.classes:
            self.classes[name] = type(name, (cls,), {})
            if hasattr(cls, '__pydantic_core_schema__'):
                self.finished({**cls.__pydantic_core_schema__, 'cls': self.classes[name]})
        return self.classes[name]

    def validated(self, value, as_json=False):
        validator = self.built['validator']
        return validator.validate_json(value) if as_json else validator.validate_python(value)

    def rescue(self, handler, value, otherwise):
        """Calls a wrap validator's handler, and logs its errors in place of raising them."""
        try:
            return handler(value)
        except self.engine.ValidationError as error:
            self.log.append(f'caught {error.title} {describe(error.errors())}')
            return otherwise

    def evaluate(self, source):
        return eval(compiled(source), self.names)

    def target(self, case):
        """The function that the case calls. A validator or serializer is built once for all calls on a schema."""
        if self.loaded != (case.schema, case.config):
            self.loaded = None
            self.classes.clear()
            self.built.clear()
            self.schema, self.config = self.evaluate(case.schema), self.evaluate(case.config)
            self.loaded = (case.schema, case.config)
        owner, _, name = case.method.partition('.')
        if 'validated(' in case.arguments:
            self.build('validator')
        if owner == 'engine':
            return getattr(self.engine, name)
        found = getattr(self.build(owner), name)
        return found if callable(found) else lambda: found

    def build(self, owner):
        if owner not in self.built:
            builder = self.engine.SchemaValidator if owner == 'validator' else self.engine.SchemaSerializer
            self.built[owner] = builder(self.schema, self.config)
        return self.built[owner]

    def observe(self, case):
        """Everything that the case shows, by aspect. The first aspect says how far it got."""
        seen = {'outcome': 'building raises'}
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter('always')
            # Both engines report a failing `repr` there, when they word an error.
            report_unraisable, sys.unraisablehook = sys.unraisablehook, lambda _: None
            try:
                self.run(case, seen)
            except KeyboardInterrupt:
                raise
            except BaseException as error:
                seen['outcome'] += f' {type(error).__name__}'
                self.note_error(error, seen)
            finally:
                sys.unraisablehook = report_unraisable
        seen['hooks'] = '\n'.join(self.log)
        seen['warnings'] = '\n'.join([f'{warning.category.__name__}: {warning.message}' for warning in caught])
        self.log.clear()
        return seen

    def run(self, case, seen):
        function = self.target(case)
        seen['outcome'] = 'preparing raises'
        args, kwargs = self.evaluate(f'arguments({case.arguments})')
        self.log.clear()
        sharing = Describer(identities=True)
        # Looking at an instance would make its `__dict__` and fields-set, which an engine may have put off.
        if 'validated(' not in case.arguments:
            seen['arguments'] = sharing(args)
        seen['outcome'] = 'raises'
        try:
            result = function(*args, **kwargs)
        finally:
            seen['arguments after failing'] = describe((args, kwargs.get('self_instance')))
        seen['outcome'] = 'returns'
        sharing.drain = True
        seen['value'] = sharing(result)
        seen['arguments afterwards'] = seen.pop('arguments after failing')

    def note_error(self, error, seen):
        if isinstance(error, self.engine.ValidationError):
            seen['errors()'] = describe(attempt(error.errors))
            seen['title'] = error.title
            seen['error_count()'] = str(error.error_count())
            seen['str(error)'] = text_of(error)
            calls = len(self.log)
            seen['json()'] = attempt(error.json)
            seen['hooks in json()'] = '\n'.join(self.log[calls:])
            del self.log[calls:]
        else:
            seen['str(error)'] = text_of(error)
        cause = error.__cause__
        seen['cause'] = describe(cause)
        for member in getattr(cause, 'exceptions', ()):
            seen['cause'] += f' {describe(member)} {getattr(member, "__notes__", None)}'
