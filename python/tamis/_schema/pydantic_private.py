"""Every private name of pydantic that tamis uses. tests/schema checks each on the installed release."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextvars import ContextVar
from typing import Any

from . import pydantic_modules

_hiding = threading.RLock()


def unwrap_plugins(validator: Any) -> Any:
    """The engine's own validator: pydantic wraps it when a plugin is installed. Anything else is returned as it is."""
    return validator._schema_validator if type(validator).__name__ == 'PluggableSchemaValidator' else validator


def finish_model(model: Any) -> None:
    """Builds a deferred model, without looking for its names among the locals of tamis's own frames."""
    if not model.__pydantic_complete__:
        model.model_rebuild(_parent_namespace_depth=0)


def finish_adapter(adapter: Any) -> None:
    """The same for a `TypeAdapter`."""
    if not adapter.pydantic_complete:
        adapter.rebuild(_parent_namespace_depth=0)


@contextlib.contextmanager
def appearing_unfinished(classes: Iterable[type]) -> Iterator[None]:
    """Meanwhile an engine builds these classes from their schemas, and does not reuse their own validators.

    Another thread that sees one of them so only builds what it could have reused.
    """
    with _hiding:
        finished = [cls for cls in classes if vars(cls).get('__pydantic_complete__')]
        try:
            for cls in finished:
                type.__setattr__(cls, '__pydantic_complete__', False)
            yield
        finally:
            for cls in finished:
                type.__setattr__(cls, '__pydantic_complete__', True)


def finish_fields(cls: Any, namespace: Callable[[], Mapping[str, Any]]) -> None:
    """Resolves the forward references in the fields of a model or pydantic dataclass, also by the names given."""
    from pydantic.dataclasses import is_pydantic_dataclass, rebuild_dataclass

    if is_pydantic_dataclass(cls):
        if not cls.__pydantic_complete__:
            rebuild_dataclass(cls, _types_namespace=namespace())
    elif not cls.__pydantic_fields_complete__:
        cls.model_rebuild(_types_namespace=namespace())


def new_model_class(metaclass: Any, name: str, bases: tuple[type, ...], namespace: dict[str, Any]) -> Any:
    """A model class that does not keep the locals of the frame that made it."""
    return metaclass(name, bases, namespace, __pydantic_reset_parent_namespace__=False)


def build_validator(schema: Any, config: Any, module: str, name: str) -> Any:
    """A validator of the engine that pydantic runs on. pydantic's plugins see it under the module and name."""
    from pydantic.plugin._schema_validator import create_schema_validator

    return create_schema_validator(schema, None, module, name, 'TypeAdapter', config)


def copy_field(field: Any, *, defaults_to_none: bool) -> Any:
    """A copy of a `FieldInfo`. pydantic makes a subclass's fields from `_attributes_set`, so that changes too."""
    field = field._copy()
    if defaults_to_none:
        field.default, field.default_factory, field.validate_default = None, None, False
        field._attributes_set.pop('default_factory', None)
        field._attributes_set.update(default=None, validate_default=False)
    return field


def copy_extras_type(source: Any, target: Any) -> None:
    """Gives a model that is not built yet the annotation of another's `__pydantic_extra__`."""
    from pydantic import BaseModel

    if (extras := getattr(source, '__pydantic_extra_info__', None)) is not None:
        target.__pydantic_extra_info__ = extras
        target.__annotations__['__pydantic_extra__'] = extras.annotation
    elif not hasattr(source, '__pydantic_extra_info__'):  # pydantic 2.12 reads the annotation itself.
        for base in reversed(source.__mro__[: source.__mro__.index(BaseModel)]):
            if annotation := getattr(base, '__annotations__', {}).get('__pydantic_extra__'):
                target.__annotations__['__pydantic_extra__'] = annotation


def init_private_attributes(instance: Any) -> None:
    """Gives them their defaults, without the model's own `model_post_init`."""
    from pydantic._internal._model_construction import init_private_attributes

    init_private_attributes(instance, None)


def substitute_type_variables(annotation: Any, values: Mapping[Any, Any]) -> Any:
    from pydantic._internal._generics import replace_types

    return replace_types(annotation, values)


def resolve_recursive_reference(annotation: Any) -> Any:
    """The class, if this is what a generic model's own name stood for while it was being parametrized."""
    from pydantic._internal._forward_ref import PydanticRecursiveRef

    if not isinstance(annotation, PydanticRecursiveRef):
        return annotation
    from pydantic._internal._generics import _GENERIC_TYPES_CACHE

    try:
        from pydantic._internal._type_refs import model_type_ref as reference_of
    except ImportError:  # Before pydantic 2.14.
        from pydantic._internal._core_utils import get_type_ref as reference_of  # type: ignore[attr-defined,no-redef]
    cache: Any = _GENERIC_TYPES_CACHE
    known = list(((cache.get() or {}) if isinstance(cache, ContextVar) else cache).values())  # As in 2.12.0.
    return next((model for model in known if reference_of(model) == annotation.type_ref), annotation)


def unwrap_v1_adapter(function: Any) -> Any:
    """The user's own function, if this is pydantic's adapter around one with `@validator`."""
    if getattr(function, '__module__', None) != pydantic_modules.V1_ADAPTERS:
        return function
    import inspect

    return next(filter(callable, inspect.getclosurevars(function).nonlocals.values()), function)


def json_schema_metadata(function: Callable[[Any, Any], Any]) -> dict[str, Any]:
    """A node's metadata by which `function(node, handler)` gives its JSON Schema."""
    return {'pydantic_js_annotation_functions': [function]}


def with_json_schema_function(node: dict[str, Any], function: Callable[[Any, Any], Any]) -> dict[str, Any]:
    """A copy of the node whose JSON Schema `function(node, handler)` gives, as the type's own method would."""
    metadata = node.get('metadata', {})
    functions = [*metadata.get('pydantic_js_functions', ()), function]
    return {**node, 'metadata': {**metadata, 'pydantic_js_functions': functions}}


def default_getter_of(generator: Any) -> Callable[[Any], Any]:
    """The function by which a `GenerateJsonSchema` finds the default of a `default` node."""
    getter: Callable[[Any], Any] = generator.get_default_value
    return getter


def replace_default_getter(generator: Any, getter: Callable[[Any], Any]) -> None:
    generator.get_default_value = getter


def rebuild_class(cls: Any, namespace: Mapping[str, Any]) -> None:
    """Builds a finished model or pydantic dataclass again."""
    from pydantic.dataclasses import is_pydantic_dataclass, rebuild_dataclass

    if is_pydantic_dataclass(cls):
        # Rebuilding would take the signature from the validating `__init__`, which has only `*args, **kwargs`.
        signature = vars(cls)['__signature__']
        rebuild_dataclass(cls, force=True, _types_namespace=namespace)
        cls.__signature__ = signature  # type: ignore[attr-defined]
    else:
        cls.model_rebuild(force=True, _types_namespace=namespace)


def change_finished_schemas(change: Callable[[Any, Any], Any]) -> None:
    """From now on, `change(schema, config)` has the last word on each core schema that pydantic makes."""
    from pydantic._internal._generate_schema import GenerateSchema

    finish = GenerateSchema.clean_schema

    def clean_schema(self: Any, schema: Any) -> Any:
        return change(finish(self, schema), self._config_wrapper.core_config(title=None))

    GenerateSchema.clean_schema = clean_schema  # type: ignore[method-assign]
