"""Merging a patch into an instance.

The merged values go through the model's own core schema, so that model validators, rules and `model_post_init` run as
they always do. Only each field's validator is bypassed, for values that have been through it already.
"""

from __future__ import annotations

import copy
import functools
from collections import deque
from collections.abc import Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Literal, TypeVar, cast, get_origin

from pydantic import AliasChoices, AliasPath, BaseModel

from ._annotations import models_in
from ._deferred import AfterValidators
from ._partial import SEQUENCES, PartialModel, Recipe, class_for, holds_patch, is_patch
from ._schemas import Schema, build_validator, hook, rewrite

ModelT = TypeVar('ModelT', bound=BaseModel)

_KEPT = object()  # Stands for the value of a field that neither the instance's input nor the patch had.


def apply_patch(instance: ModelT, patch: BaseModel | Mapping[str, Any], /, *, context: Any = None) -> ModelT:
    """A new instance with the patch's fields changed. Nested models are merged; all else is replaced.

    Args:
        instance: The model to start from. It is not changed.
        patch: An instance of `partial(type(instance))`, a mapping to validate as one, or any other model, whose set
            fields are taken by name.
        context: Passed to validators as `info.context`.

    Raises:
        ValidationError: If the patch or the merged model is not valid.
    """
    if not isinstance(instance, BaseModel):
        raise TypeError(f'apply_patch() takes a pydantic model instance first, not {instance!r}')
    model = type(instance)
    if isinstance(patch, Mapping):
        patch = _partial_class(model).model_validate(dict(patch), context=context)
    elif not isinstance(patch, BaseModel):
        raise TypeError(f'apply_patch() takes a model or a mapping as the patch, not {type(patch).__name__}')
    elif not isinstance(instance, _source(patch)) and not is_patch(patch):
        patch = _partial_class(model).model_validate(_as_input(patch), by_name=True, by_alias=False, context=context)
    return cast(ModelT, _merge(model, instance, patch, context))


@dataclass
class _Merge:
    """One model being made, as its field validators need to know it."""

    current: BaseModel | None
    patch: BaseModel
    #: The values that have been through their field's validators, by field name.
    validated: dict[str, Any]
    #: Whether a field before the one being validated has changed.
    changed: bool = False


_merge_in_progress: ContextVar[_Merge] = ContextVar('merge_in_progress')


def _merge(model: type[BaseModel], current: BaseModel | None, patch: BaseModel, context: Any) -> BaseModel:
    names = model.__pydantic_fields__
    old = {} if current is None else _copied(dict(_values(current)), {})
    new = _copied(_given(patch), {})
    stale = {name for name in new if not _is_validated(model, patch, name)}
    merge = _Merge(current, patch, {name: value for name, value in (old | new).items() if name not in stale})

    whole = current is not None and old.keys() >= names.keys()
    if current is not None and whole:
        old = {name: value for name, value in old.items() if name in current.model_fields_set or name not in names}
    if model.__pydantic_root_model__:
        data = new['root'] if 'root' in new else merge.validated['root']
    else:
        data = {_input_key(model, name): value for name, value in (old | new).items()}

    token = _merge_in_progress.set(merge)
    try:
        return cast(BaseModel, _validator(model, whole).validate_python(data, context=context))
    finally:
        _merge_in_progress.reset(token)


@functools.lru_cache(maxsize=256)
def _partial_class(model: type[BaseModel]) -> type[PartialModel]:
    return class_for(Recipe(model))


@functools.lru_cache(maxsize=512)
def _validator(model: type[BaseModel], keep_unset: bool) -> Any:
    """The model's validator with `_field_validator` around each field."""
    model.model_rebuild()
    schema = cast(Schema, model.__pydantic_core_schema__)
    definitions = schema['definitions'] if schema['type'] == 'definitions' else []
    root = schema['schema'] if definitions else schema
    if root['type'] == 'definition-ref':
        root = next(definition for definition in definitions if definition['ref'] == root['schema_ref'])
    config: dict[str, Any] = {}

    def change_fields(node: Schema) -> Schema:
        fields = {name: _field(model, name, field, keep_unset) for name, field in node['fields'].items()}
        if 'extras_schema' in node:
            node = {**node, 'extras_schema': hook('wrap', _validate_extra, node['extras_schema'])}
        return {**node, 'fields': fields}

    def change_root(node: Schema, model_validators: int) -> Schema:
        if model_validators:
            return {**node, 'schema': change_root(node['schema'], model_validators - 1)}
        return _field_validator(model, 'root', node['schema'] if node['type'] == 'default' else node)

    def change_model(node: Schema) -> Schema:
        config.update(node.get('config', {}))
        if node.get('root_model'):
            validators = model.__pydantic_decorators__.model_validators.values()
            inner = change_root(node['schema'], sum(validator.info.mode == 'before' for validator in validators))
        else:
            inner = rewrite(node['schema'], 'model-fields', change_fields)
        # A custom `__init__` would validate everything again, with the model's ordinary validator.
        kept = {key: value for key, value in node.items() if key not in ('custom_init', 'post_init', 'ref')}
        return hook('after', _finish, {**kept, 'schema': inner, 'strict': False, 'revalidate_instances': 'never'})

    root = rewrite({key: value for key, value in root.items() if key != 'ref'}, 'model', change_model)
    return build_validator({**schema, 'schema': root} if definitions else root, config)


def _field(model: type[BaseModel], name: str, field: Schema, keep_unset: bool) -> Schema:
    node = field['schema']
    defaulted = node['type'] == 'default'
    schema = _field_validator(model, name, node['schema'] if defaulted else node)
    if keep_unset:
        schema = {'type': 'default', 'schema': schema, 'default_factory': lambda: _KEPT, 'validate_default': True}
    elif defaulted:
        schema = {**node, 'schema': schema}
    return {**field, 'schema': schema, 'validation_alias': _input_key(model, name)}


def _field_validator(model: type[BaseModel], name: str, schema: Schema) -> Schema:
    names = list(model.__pydantic_fields__)
    holds_models = bool(models_in(model.__pydantic_fields__[name].annotation))
    _, validators = AfterValidators.split(schema, holds_models=holds_models)

    def have_waited(patch: BaseModel) -> bool:
        if not is_patch(patch):
            return False
        recipe = cast(PartialModel, patch).__tamis_recipe__
        return validators.lack_data(patch.__dict__, filter(recipe.may_omit, names[: names.index(name)]))

    def validate(value: Any, handler: Any, info: Any) -> Any:
        merge = _merge_in_progress.get()
        if value is _KEPT:
            value = merge.validated[name]
        current = None if merge.current is None else merge.current.__dict__.get(name)
        if name not in merge.validated or not _is_same(value, merge.validated[name]):
            merge.changed = True
            return handler(_completed(value, current, info.context))
        if name in merge.patch.model_fields_set:
            merge.changed = True
            if holds_patch(value):
                value = _completed(value, current, info.context)
                return value if model.__pydantic_root_model__ else validators.apply(value, info)
            if have_waited(merge.patch):
                return validators.apply(value, info)
            if is_patch(merge.patch):
                return value
        if merge.changed:
            validators.check(value, info)
        return value

    return hook('wrap', validate, schema)


def _is_same(value: Any, validated: Any) -> bool:
    """Equality counts too, as a model's "before" validator may have copied its input."""
    try:
        return value is validated or (type(value) is type(validated) and bool(value == validated))
    except (TypeError, ValueError):  # Arrays compare item by item, and have no truth value.
        return False


def _validate_extra(value: Any, handler: Any, _info: Any) -> Any:
    known = _merge_in_progress.get().validated.values()
    return value if any(value is other for other in known) else handler(value)


def _finish(instance: BaseModel, info: Any) -> BaseModel:
    """Private attributes carry over first, so that `model_post_init` can renew those that it derives."""
    private = getattr(_merge_in_progress.get().current, '__pydantic_private__', None)
    if private is not None:
        object.__setattr__(instance, '__pydantic_private__', dict(private))
    if instance.__pydantic_post_init__:
        instance.model_post_init(info.context)
    return instance


def _completed(value: Any, current: Any, context: Any) -> Any:
    """The value with each patch in it made a whole model: merged into `current`, or from nothing in a container."""
    if is_patch(value):
        if isinstance(current, BaseModel) and _is_meant_for(current, value):
            return _merge(type(current), current, value, context)
        return _merge(_source(value), None, value, context)
    if not holds_patch(value):
        return value
    # Through the engine, so that errors get their index or key.
    if isinstance(value, Mapping):
        items = _container_validator('dict').validate_python(dict(value), context=context)
        result = copy.copy(value) if isinstance(value, dict) else {}
        result.update(items)
        return result
    items = _container_validator('list').validate_python(list(value), context=context)
    return deque(items, value.maxlen) if isinstance(value, deque) else type(value)(items)


@functools.cache
def _container_validator(kind: str) -> Any:
    item = hook('plain', lambda value, info: _completed(value, None, info.context))
    return build_validator({'type': kind, 'values_schema' if kind == 'dict' else 'items_schema': item})


def _is_meant_for(current: BaseModel, patch: BaseModel) -> bool:
    """In a union, a patch that names only shared fields was read as the first member, whichever is there now."""
    source = _source(patch)
    given = _given(patch)
    if type(current) is source:
        return True
    for name, field in source.__pydantic_fields__.items():
        if name in given and get_origin(field.annotation) is Literal and given[name] != current.__dict__.get(name):
            if field.annotation != getattr(type(current).__pydantic_fields__.get(name), 'annotation', None):
                return False
    return isinstance(current, source) or given.keys() <= type(current).__pydantic_fields__.keys()


def _is_validated(model: type[BaseModel], patch: BaseModel, name: str) -> bool:
    """Whether the patch's value for this field has been through the validators that `model` has for it."""
    source = _source(patch)
    if is_patch(patch):
        recipe = cast(PartialModel, patch).__tamis_recipe__
        if recipe.nullable and recipe.may_omit(name) and patch.__dict__.get(name) is None:
            return False
        if name in vars(type(patch)).get('__annotations__', ()) and '__tamis_recipe__' not in vars(type(patch)):
            return False  # A subclass of the partial class declares this field in its own way.
    return source is model or _definition(source, name) == _definition(model, name)


def _definition(model: type[BaseModel], name: str) -> Any:
    field = model.__pydantic_fields__.get(name)
    decorators = model.__pydantic_decorators__
    hooks: list[Any] = [*decorators.field_validators.values(), *decorators.validators.values()]
    functions = [getattr(own.func, '__func__', own.func) for own in hooks if {name, '*'} & set(own.info.fields)]
    return field and (field.annotation, field.metadata, functions)


def _source(patch: BaseModel) -> type[BaseModel]:
    return cast(PartialModel, patch).__tamis_recipe__.model if is_patch(patch) else type(patch)


def _values(instance: BaseModel) -> dict[str, Any]:
    fields = type(instance).__pydantic_fields__
    values = {name: value for name, value in instance.__dict__.items() if name in fields}
    return values | (instance.__pydantic_extra__ or {})


def _given(patch: BaseModel) -> dict[str, Any]:
    wanted = patch.model_fields_set | (patch.__pydantic_extra__ or {}).keys()
    return {name: value for name, value in _values(patch).items() if name in wanted}


def _as_input(value: Any) -> Any:
    """The set fields of a hand-written patch model, by name. Unlike `model_dump`, this runs no serializer."""
    if isinstance(value, BaseModel):
        given = {name: _as_input(item) for name, item in _given(value).items()}
        return given.get('root') if value.__pydantic_root_model__ else given
    if type(value) is dict:
        return {key: _as_input(item) for key, item in value.items()}
    return type(value)(map(_as_input, value)) if type(value) in (list, tuple) else value


def _input_key(model: type[BaseModel], name: str) -> str:
    """The key under which the model's "before" validators expect the field, and under which errors name it."""
    field = model.__pydantic_fields__.get(name)
    if field is None or model.model_config.get('validate_by_alias') is False:
        return name
    alias = field.validation_alias
    for choice in alias.choices if isinstance(alias, AliasChoices) else [alias]:
        key = choice.path[0] if isinstance(choice, AliasPath) and len(choice.path) == 1 else choice
        if isinstance(key, str):
            return key
    return name


def _copied(value: Any, copies: dict[int, Any]) -> Any:
    """Copies containers and models, so that changing the result leaves the original alone; shares all else."""
    if id(value) in copies:
        return copies[id(value)]
    if isinstance(value, BaseModel):
        if hasattr(value, '_sa_instance_state'):
            return value  # A database row: a copy would share its place in the session.
        result: Any = copies.setdefault(id(value), copy.copy(value))
        for values in (result.__dict__, result.__pydantic_extra__ or {}):
            values.update({name: _copied(item, copies) for name, item in values.items()})
    elif type(value) is dict:
        result = copies[id(value)] = {}
        result.update((key, _copied(item, copies)) for key, item in value.items())
    elif type(value) is list:
        result = copies[id(value)] = []
        result.extend(_copied(item, copies) for item in value)
    elif type(value) is tuple:
        result = tuple(_copied(item, copies) for item in value)
    else:
        result = copy.copy(value) if type(value) in SEQUENCES else value
    return result
