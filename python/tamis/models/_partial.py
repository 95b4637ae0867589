"""Deriving the model of a patch from the model that it patches."""

from __future__ import annotations

import copy
import copyreg
import dataclasses
import functools
import inspect
import sys
import threading
import weakref
from collections.abc import Iterable, Mapping
from types import FrameType
from typing import TYPE_CHECKING, Any, TypeVar, cast

from pydantic import BaseModel, GetCoreSchemaHandler, RootModel
from pydantic.fields import FieldInfo
from typing_extensions import Self

from .._schema import pydantic_private
from .._schema.marks import PARTIAL_SPEC, REDUCED_CLASS
from ._annotations import Resolver, is_model, models_in, reads_json, replace_models, tag_names
from ._instances import STATE, copied, new_instance
from ._partial_schema import make_fields_optional
from ._patch_state import Patch, PatchState
from ._spec import PartialSpec, is_partial, own_spec

PatchT = TypeVar('PatchT', bound='PartialModel')


Recipe = PartialSpec  # Its name in stored pickles.


class _PartialMetaclass(type(BaseModel)):  # type: ignore[misc]
    def __instancecheck__(cls, instance: Any) -> bool:
        # A whole model is a valid patch, so `Patch(address=Address(...))` works. The reverse does not hold, which is
        # why a partial class is not a subclass of its model.
        spec = own_spec(cls)
        return type.__instancecheck__(cls, instance) or (spec is not None and isinstance(instance, spec.model))


class PartialModel(BaseModel, metaclass=_PartialMetaclass):
    """The base of the classes that `partial` returns."""

    __slots__ = (STATE,)

    if TYPE_CHECKING:
        # The fields are only known at run time.
        def __init__(self, /, **data: Any) -> None: ...
        def __getattr__(self, name: str) -> Any: ...

    def __setattr__(self, name: str, value: Any) -> None:
        state = getattr(self, STATE, None) or PatchState()
        super().__setattr__(name, value)
        object.__setattr__(self, STATE, state.after_assignment(name, value, self.__dict__.get(name)))

    def __copy__(self) -> Self:
        return _with_state(super().__copy__(), getattr(self, STATE, None))

    def __deepcopy__(self, memo: dict[int, Any] | None = None) -> Self:
        memo = {} if memo is None else memo
        return _with_state(super().__deepcopy__(memo), copy.deepcopy(getattr(self, STATE, None), memo))

    def __getstate__(self) -> dict[Any, Any]:
        return {**super().__getstate__(), STATE: getattr(self, STATE, None)}

    def __setstate__(self, state: dict[Any, Any]) -> None:
        super().__setstate__(state)
        # A pickle that was written without a `PatchState` holds validated values.
        validated = PatchState(values=dict(self.__dict__), extras=dict(self.__pydantic_extra__ or {}))
        _with_state(self, state.get(STATE, validated))

    def __class_getitem__(cls, parameters: Any) -> Any:
        spec = own_spec(cls)
        if spec is None:
            return super().__class_getitem__(parameters)
        generic: Any = spec.model
        return class_for(dataclasses.replace(spec, model=generic[parameters]), sys._getframe(1))

    @classmethod
    def __get_pydantic_core_schema__(cls, source: type[BaseModel], handler: GetCoreSchemaHandler, /) -> Any:
        schema = handler(source)
        if is_partial(cls) and not cls.__pydantic_root_model__:
            make_fields_optional(cls, cast('dict[str, Any]', handler.resolve_ref_schema(schema)), handler)
        return schema


def _with_state(patch: PatchT, state: PatchState | None) -> PatchT:
    object.__setattr__(patch, STATE, state)
    return patch


def partial(
    model: type[BaseModel], /, *names: str, exclude: Iterable[str] = (), recursive: bool = True, nullable: bool = False
) -> type[PartialModel]:
    """A model like the given one whose fields may be left out. The same arguments give the same class.

    Constraints, aliases, descriptions, field validators and field serializers are kept. Model validators, rules,
    `model_post_init` and computed fields are not: they need a whole model, which `apply_patch` makes.

    Args:
        model: The model to derive from. It is not changed.
        names: The fields that may be left out, all by default. `'address.city'` names a nested one.
        exclude: The fields that a patch must not set, named likewise. The class lacks them, and refuses their keys.
        recursive: Make the models inside those fields partial too.
        nullable: Accept null for those fields even where `model` does not.

    Raises:
        ValueError: If a name is not a field.
    """
    if not is_model(model):
        raise TypeError(f'partial() takes a pydantic model class, not {model!r}')
    for name in names:
        if not isinstance(name, str):
            raise TypeError(f'partial() takes field names as separate strings, not {name!r}')
    excluded = frozenset(exclude)
    if isinstance(exclude, (str, Mapping)) or not all(isinstance(name, str) for name in excluded):
        raise TypeError(f'exclude takes a list of field names, not {exclude!r}')
    return class_for(PartialSpec(model, frozenset(names), recursive, nullable, exclude=excluded), sys._getframe(1))


_classes: weakref.WeakValueDictionary[PartialSpec, type[PartialModel]] = weakref.WeakValueDictionary()
_building = threading.RLock()


def class_for(spec: PartialSpec, caller: FrameType | None = None) -> type[PartialModel]:
    with _building:
        builder = _Builder(Resolver(caller))
        result = builder.declare(spec)
        # Only now are all the classes that refer to each other declared.
        for cls in builder.declared.values():
            pydantic_private.finish_model(cls)
        _classes.update(builder.declared)
        return result


@dataclasses.dataclass
class _Builder:
    resolver: Resolver
    declared: dict[PartialSpec, type[PartialModel]] = dataclasses.field(default_factory=dict)

    def declare(self, spec: PartialSpec) -> type[PartialModel]:
        if (known := _classes.get(spec) or self.declared.get(spec)) is not None:
            return known
        model = spec.model
        originals = self.resolver.fields(model)
        for path in sorted(spec.names | spec.exclude):
            if not self.reaches(model, path):
                raise ValueError(f'{model.__name__} has no field {path!r}')
        if tags := spec.tags & spec.exclude:
            raise ValueError(f'{model.__name__}.{min(tags)} is the tag of a union, and cannot be excluded')
        if not model.__pydantic_root_model__:
            originals = {name: field for name, field in originals.items() if name not in spec.exclude}

        cls = self.declared[spec] = _empty_class(spec)
        fields = {name: self.field(spec, name, field) for name, field in originals.items()}
        cls.__pydantic_fields__ = fields
        cls.__annotations__ = {name: field.annotation for name, field in fields.items()}
        pydantic_private.copy_extras_type(model, cls)
        _copy_field_hooks(model, cls)
        return cls

    def reaches(self, model: type[BaseModel], path: str) -> bool:
        fields = self.resolver.fields(model)
        name, dot, rest = ('root', '.', path) if model.__pydantic_root_model__ else path.partition('.')
        if name not in fields or (dot and reads_json(fields[name].metadata)):
            return False
        return not dot or any(self.reaches(nested, rest) for nested in models_in(fields[name].annotation))

    def field(self, spec: PartialSpec, name: str, original: FieldInfo) -> FieldInfo:
        names = spec.names_under(name)
        is_named = not spec.omits_nothing and (not spec.names or name in spec.names)
        entirely = spec.recursive and is_named and not names

        def nested(model: type[BaseModel], tags: frozenset[str]) -> type[BaseModel]:
            own_names = frozenset(path for path in names if self.reaches(model, path))
            exclude = frozenset(path for path in spec.excluded_under(name) if self.reaches(model, path))
            omits_nothing = not (own_names or entirely)
            if (omits_nothing and not exclude) or model is BaseModel:
                return model
            if model.__pydantic_root_model__ and not models_in(self.resolver.fields(model)['root'].annotation):
                return model
            return self.declare(
                PartialSpec(model, own_names, spec.recursive, spec.nullable, tags, exclude, omits_nothing)
            )

        field: FieldInfo = pydantic_private.copy_field(original, defaults_to_none=spec.may_omit(name))
        inherited = spec.tags if spec.model.__pydantic_root_model__ else frozenset()
        if not reads_json(field.metadata):
            field.annotation = replace_models(field.annotation, nested, tag_names([field]) | inherited)
        return field


def _empty_class(spec: PartialSpec) -> type[PartialModel]:
    model = spec.model
    # Copied, as some settings are dicts that a user of the class might change.
    config = {**copied(dict(model.model_config)), 'defer_build': True, 'revalidate_instances': 'never'}
    if title := config.get('title'):
        config['title'] = f'Partial{title}'
    name = f'Partial{model.__name__}'
    namespace = {'__module__': model.__module__, '__qualname__': name, '__doc__': model.__doc__, 'model_config': config}
    bases = (PartialModel, RootModel[Any], Patch) if model.__pydantic_root_model__ else (PartialModel, Patch)
    cls: type[PartialModel] = pydantic_private.new_model_class(_PartialMetaclass, name, bases, namespace)
    cls.model_config['defer_build'] = model.model_config.get('defer_build', False)
    setattr(cls, PARTIAL_SPEC, spec)
    return cls


def _copy_field_hooks(model: type[BaseModel], cls: type[PartialModel]) -> None:
    """The hooks stay bound to the original class, whose attributes and methods they may use."""
    hooks: dict[str, Any] = {
        kind: {
            # Some name computed or excluded fields, which the partial class lacks.
            name: dataclasses.replace(decorator, info=dataclasses.replace(decorator.info, check_fields=False))
            for name, decorator in getattr(model.__pydantic_decorators__, kind).items()
        }
        for kind in ('validators', 'field_validators', 'field_serializers')
    }
    by_name = {name: getattr(model, name) for decorators in hooks.values() for name in decorators}
    for name, decorator in hooks['field_serializers'].items():
        if _takes_self(decorator.func):
            by_name[name] = _on_instance_of(model, decorator.func)
            hooks['field_serializers'][name] = dataclasses.replace(decorator, func=by_name[name])
    cls.__pydantic_decorators__ = dataclasses.replace(cls.__pydantic_decorators__, **hooks)
    # A subclass looks its inherited hooks up by name.
    for name, function in by_name.items():
        setattr(cls, name, staticmethod(function))


def _takes_self(function: Any) -> bool:
    """This is how pydantic tells a serializer that is a method."""
    return next(iter(inspect.signature(function).parameters), None) == 'self'


def _on_instance_of(model: type[BaseModel], method: Any) -> Any:
    """Gives the method an instance of its own class, with the patch's values, and None for the other fields."""

    @functools.wraps(method)
    def serialize(self: BaseModel, *arguments: Any) -> Any:
        values = {name: self.__dict__.get(name) for name in model.__pydantic_fields__}
        instance = new_instance(model, values, self.__pydantic_extra__, self.model_fields_set)
        if model.__private_attributes__:
            pydantic_private.init_private_attributes(instance)
        return method(instance, *arguments)

    return serialize


def _reduce_class(cls: Any) -> Any:
    if (spec := own_spec(cls)) is not None:
        return class_for, (spec,)
    # A subclass that has no name to be found by, such as the one that `rules(...)(partial(Model))` gives.
    return vars(cls).get(REDUCED_CLASS, cls.__qualname__)


copyreg.pickle(_PartialMetaclass, _reduce_class)
