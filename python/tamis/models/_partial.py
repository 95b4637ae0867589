"""Deriving the model of a patch from the model that it patches."""

from __future__ import annotations

import copyreg
import dataclasses
import functools
import sys
import threading
import weakref
from collections import deque
from collections.abc import Mapping
from types import FrameType
from typing import TYPE_CHECKING, Any, ClassVar, cast

from pydantic import BaseModel, GetCoreSchemaHandler, RootModel
from pydantic._internal._decorators import DecoratorInfos
from pydantic._internal._model_construction import ModelMetaclass
from pydantic.fields import FieldInfo

from ._annotations import Resolver, is_model, models_in, replace_models, tag_names
from ._deferred import AfterValidators
from ._schemas import Schema, hook, rewrite

#: The containers in which a patch may hold nested patches, beside mappings.
SEQUENCES = (list, tuple, set, frozenset, deque)


@dataclasses.dataclass(frozen=True)
class Recipe:
    """All that decides a partial class: its key in the cache, and what a pickle holds of it."""

    model: type[BaseModel]
    names: frozenset[str] = frozenset()
    recursive: bool = True
    nullable: bool = False
    #: A discriminated union cannot choose a member without these fields, so they stay as they are.
    tags: frozenset[str] = frozenset()

    def may_omit(self, name: str) -> bool:
        if name in self.tags or self.model.__pydantic_root_model__:
            return False
        return not self.names or name in self.names

    def names_under(self, name: str) -> frozenset[str]:
        if self.model.__pydantic_root_model__:
            return self.names
        return frozenset(path.partition('.')[2] for path in self.names if path.startswith(f'{name}.'))


class _PartialMetaclass(ModelMetaclass):
    def __instancecheck__(cls, instance: Any) -> bool:
        # A whole model is a valid patch, so `Patch(address=Address(...))` works. The reverse does not hold, which is
        # why a partial class is not a subclass of its model.
        recipe = cls.__dict__.get('__tamis_recipe__')
        return type.__instancecheck__(cls, instance) or (recipe is not None and isinstance(instance, recipe.model))


class PartialModel(BaseModel, metaclass=_PartialMetaclass):
    """The base of the classes that `partial` returns."""

    __tamis_recipe__: ClassVar[Recipe]

    if TYPE_CHECKING:
        # The fields are only known at run time.
        def __init__(self, /, **data: Any) -> None: ...
        def __getattr__(self, name: str) -> Any: ...

    def __class_getitem__(cls, parameters: Any) -> Any:
        recipe = cls.__dict__.get('__tamis_recipe__')
        if recipe is None:
            return super().__class_getitem__(parameters)
        return class_for(dataclasses.replace(recipe, model=recipe.model[parameters]), sys._getframe(1))

    @classmethod
    def __get_pydantic_core_schema__(cls, source: type[BaseModel], handler: GetCoreSchemaHandler, /) -> Any:
        schema = handler(source)
        if hasattr(cls, '__tamis_recipe__') and not cls.__pydantic_root_model__:
            # In place: pydantic has already filed this schema under its reference.
            model = cast(Schema, handler.resolve_ref_schema(schema))
            if not model.setdefault('metadata', {}).get('tamis_partial'):
                model.update(rewrite(model, 'model-fields', functools.partial(_loosen_fields, cls)))
                model['metadata']['tamis_partial'] = True
        return schema


def partial(
    model: type[BaseModel], /, *names: str, recursive: bool = True, nullable: bool = False
) -> type[PartialModel]:
    """A model like the given one whose fields may be left out. The same arguments give the same class.

    Constraints, aliases, descriptions, field validators and field serializers are kept. Model validators, rules,
    `model_post_init` and computed fields are not: they need a whole model, which `apply_patch` makes.

    Args:
        model: The model to derive from. It is not changed.
        names: The fields that may be left out, all by default. `'address.city'` names a nested one.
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
    return class_for(Recipe(model, frozenset(names), recursive, nullable), sys._getframe(1))


def is_patch(value: Any) -> bool:
    return PartialModel in type(value).__mro__


def _is_partial_class(annotation: Any) -> bool:
    return is_model(annotation) and PartialModel in annotation.__mro__ and not annotation.__pydantic_root_model__


def holds_patch(value: Any) -> bool:
    """Whether the value is an instance of a partial class, or a container with one somewhere inside."""
    pending, seen = [value], set()
    while pending:
        value = pending.pop()
        if is_patch(value):
            return True
        if isinstance(value, (Mapping, *SEQUENCES)) and id(value) not in seen:
            seen.add(id(value))
            pending.extend(value.values() if isinstance(value, Mapping) else value)
    return False


_classes: weakref.WeakValueDictionary[Recipe, type[PartialModel]] = weakref.WeakValueDictionary()
_building = threading.RLock()


def class_for(recipe: Recipe, caller: FrameType | None = None) -> type[PartialModel]:
    with _building:
        builder = _Builder(Resolver(caller))
        result = builder.declare(recipe)
        # Only now are all the classes that refer to each other declared.
        for cls in builder.declared.values():
            cls.model_rebuild(_parent_namespace_depth=0)
        _classes.update(builder.declared)
        return result


@dataclasses.dataclass
class _Builder:
    resolver: Resolver
    declared: dict[Recipe, type[PartialModel]] = dataclasses.field(default_factory=dict)

    def declare(self, recipe: Recipe) -> type[PartialModel]:
        if (known := _classes.get(recipe) or self.declared.get(recipe)) is not None:
            return known
        model = recipe.model
        originals = self.resolver.fields(model)
        for path in sorted(recipe.names):
            if not self.reaches(model, path):
                raise ValueError(f'{model.__name__} has no field {path!r}')

        cls = self.declared[recipe] = _empty_class(recipe)
        fields = {name: self.field(recipe, name, field) for name, field in originals.items()}
        cls.__pydantic_fields__ = fields
        cls.__annotations__ = {name: field.annotation for name, field in fields.items()}
        if (extras := model.__pydantic_extra_info__) is not None:
            cls.__pydantic_extra_info__ = extras
            cls.__annotations__['__pydantic_extra__'] = extras.annotation
        _copy_field_hooks(model, cls)
        return cls

    def reaches(self, model: type[BaseModel], path: str) -> bool:
        fields = self.resolver.fields(model)
        name, dot, rest = ('root', '.', path) if model.__pydantic_root_model__ else path.partition('.')
        if name not in fields:
            return False
        return not dot or any(self.reaches(nested, rest) for nested in models_in(fields[name].annotation))

    def field(self, recipe: Recipe, name: str, original: FieldInfo) -> FieldInfo:
        names = recipe.names_under(name)
        entirely = recipe.recursive and not names and (not recipe.names or name in recipe.names)

        def nested(model: type[BaseModel], tags: frozenset[str]) -> type[BaseModel]:
            own_names = frozenset(path for path in names if self.reaches(model, path))
            if not (own_names or entirely) or model is BaseModel:
                return model
            if model.__pydantic_root_model__ and not models_in(self.resolver.fields(model)['root'].annotation):
                return model
            return self.declare(Recipe(model, own_names, recipe.recursive, recipe.nullable, tags))

        field = original._copy()
        inherited = recipe.tags if recipe.model.__pydantic_root_model__ else frozenset()
        field.annotation = replace_models(field.annotation, nested, tag_names([field]) | inherited)
        if recipe.may_omit(name):
            field.default, field.default_factory, field.validate_default = None, None, False
            field._attributes_set.pop('default_factory', None)
            field._attributes_set.update(default=None, validate_default=False)
        return field


def _empty_class(recipe: Recipe) -> type[PartialModel]:
    model = recipe.model
    config = {**model.model_config, 'defer_build': True, 'revalidate_instances': 'never'}
    if title := config.get('title'):
        config['title'] = f'Partial{title}'
    name = f'Partial{model.__name__}'
    namespace = {'__module__': model.__module__, '__qualname__': name, '__doc__': model.__doc__, 'model_config': config}
    bases = (PartialModel, RootModel[Any]) if model.__pydantic_root_model__ else (PartialModel,)
    created = _PartialMetaclass(name, bases, namespace, __pydantic_reset_parent_namespace__=False)
    cls = cast('type[PartialModel]', created)
    cls.model_config['defer_build'] = model.model_config.get('defer_build', False)
    cls.__tamis_recipe__ = recipe
    return cls


def _copy_field_hooks(model: type[BaseModel], cls: type[PartialModel]) -> None:
    """The hooks stay bound to the original class, whose attributes and methods they may use."""
    source = model.__pydantic_decorators__
    serializers = {
        name: dataclasses.replace(decorator, info=dataclasses.replace(decorator.info, check_fields=False))
        for name, decorator in source.field_serializers.items()
    }
    cls.__pydantic_decorators__ = DecoratorInfos(
        validators=dict(source.validators),
        field_validators=dict(source.field_validators),
        field_serializers=serializers,
    )
    # A subclass looks its inherited hooks up by name.
    for name in (*source.validators, *source.field_validators, *serializers):
        setattr(cls, name, staticmethod(getattr(model, name)))


def _loosen_fields(cls: type[PartialModel], schema: Schema) -> Schema:
    recipe = cls.__tamis_recipe__
    fields: dict[str, Schema] = {}
    for name, field in schema['fields'].items():
        node = field['schema']
        defaulted = node['type'] == 'default'
        inner = node['schema'] if defaulted else node
        if name in recipe.model.__pydantic_fields__:
            holds_models = bool(models_in(recipe.model.__pydantic_fields__[name].annotation))
            earlier = tuple(filter(recipe.may_omit, fields))
            inner = _with_patient_validators(inner, holds_models, earlier)
        if defaulted and recipe.may_omit(name) and node.get('default', ...) is None:
            nested = _is_partial_class(cls.__pydantic_fields__[name].annotation)
            node = _omissible(inner, node.get('serialization'), nullable=recipe.nullable, nested=nested)
        else:
            node = {**node, 'schema': inner} if defaulted else inner
        fields[name] = {**field, 'schema': node}
    return {**schema, 'fields': fields}


def _with_patient_validators(schema: Schema, holds_models: bool, earlier: tuple[str, ...]) -> Schema:
    rest, validators = AfterValidators.split(schema, holds_models=holds_models)
    if not validators.steps:
        return schema

    def apply_or_wait(value: Any, info: Any) -> Any:
        if holds_patch(value):
            return value
        if validators.lack_data(info.data, earlier):
            validators.check_early(value, info)
            return value
        return validators.apply(value, info)

    # The nodes stay, doing nothing, for the JSON Schema and serializers that they carry.
    def idle(node: Schema) -> Schema:
        return node if node is rest else {**node, **hook('after', _unchanged, idle(node['schema']))}

    return hook('after', apply_or_wait, idle(schema))


def _omissible(schema: Schema, serialization: Any, *, nullable: bool, nested: bool) -> Schema:
    """Reads as None when left out, and dumps None without showing it to the field's serializers."""
    # A factory, as JSON Schema would offer a plain default of null to clients, for whom null is not valid.
    default = {'type': 'default', 'default_factory': _none, 'validate_default': False}
    if not nullable and serialization is None and 'serialization' not in schema:
        if schema['type'] == 'nullable':
            return {**default, 'schema': schema}
        if nested and schema['type'] in ('model', 'definition-ref'):
            # Without the chain below, to which pydantic would give a title beside its `$ref`.
            return {**default, 'schema': schema, 'metadata': {'pydantic_js_annotation_functions': [_null_in_dumps]}}
    written = schema if serialization is None else {**default, 'schema': schema, 'serialization': serialization}
    or_none = {'type': 'nullable', 'schema': written}
    if nullable:
        return {**default, 'schema': or_none}
    # Dumps, and their JSON Schema, follow the last step of a chain, which here validates nothing.
    return {**default, 'schema': {'type': 'chain', 'steps': [schema, hook('wrap', _unchanged, or_none)]}}


def _null_in_dumps(schema: Schema, handler: Any) -> Any:
    json_schema = handler(schema)
    return {'anyOf': [json_schema, {'type': 'null'}]} if handler.mode == 'serialization' else json_schema


def _none() -> None:
    return None


def _unchanged(value: Any, *_: Any) -> Any:
    return value


def _reduce_class(cls: Any) -> Any:
    recipe = cls.__dict__.get('__tamis_recipe__')
    return cls.__qualname__ if recipe is None else (class_for, (recipe,))


copyreg.pickle(_PartialMetaclass, _reduce_class)
