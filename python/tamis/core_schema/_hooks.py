"""What validator and serializer functions look like, and what the engine passes to them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Literal, Protocol, TypeAlias

from typing_extensions import TypeVar

from ._types import CoreConfig

IncExCall: TypeAlias = 'set[int | str] | dict[int | str, IncExCall] | None'

ContextT = TypeVar('ContextT', covariant=True, default='Any | None')


class SerializationInfo(Protocol[ContextT]):
    """The arguments of the running dump."""

    @property
    def include(self) -> IncExCall:
        """What the caller asked to include at this level."""
        ...

    @property
    def exclude(self) -> IncExCall:
        """What the caller asked to exclude at this level."""
        ...

    @property
    def context(self) -> ContextT:
        """The caller's `context` argument."""
        ...

    @property
    def mode(self) -> Literal['python', 'json'] | str: ...

    @property
    def by_alias(self) -> bool: ...

    @property
    def exclude_unset(self) -> bool: ...

    @property
    def exclude_defaults(self) -> bool: ...

    @property
    def exclude_none(self) -> bool: ...

    @property
    def exclude_computed_fields(self) -> bool: ...

    @property
    def serialize_as_any(self) -> bool: ...

    @property
    def polymorphic_serialization(self) -> bool | None: ...

    @property
    def round_trip(self) -> bool: ...

    def mode_is_json(self) -> bool: ...

    def __str__(self) -> str: ...

    def __repr__(self) -> str: ...


class FieldSerializationInfo(SerializationInfo[ContextT], Protocol):
    """The arguments of the running dump, and the field that is being written."""

    @property
    def field_name(self) -> str: ...


class ValidationInfo(Protocol[ContextT]):
    """The state of the running validation."""

    @property
    def context(self) -> ContextT:
        """The caller's `context` argument."""
        ...

    @property
    def config(self) -> CoreConfig | None:
        """The configuration in force."""
        ...

    @property
    def mode(self) -> Literal['python', 'json']:
        """Where the input came from."""
        ...

    @property
    def data(self) -> dict[str, Any]:
        """The fields that were validated before this one."""
        ...

    @property
    def field_name(self) -> str | None:
        """The field that is being validated, if any."""
        ...


class SerializerFunctionWrapHandler(Protocol):
    """Runs the wrapped serializer. `index_key` applies include and exclude to one item."""

    def __call__(self, input_value: Any, index_key: int | str | None = None, /) -> Any: ...


class ValidatorFunctionWrapHandler(Protocol):
    """Runs the wrapped validator. `outer_location` is put in front of the locations of its errors."""

    def __call__(self, input_value: Any, outer_location: str | int | None = None, /) -> Any: ...


GeneralPlainNoInfoSerializerFunction: TypeAlias = Callable[[Any], Any]
GeneralPlainInfoSerializerFunction: TypeAlias = Callable[[Any, SerializationInfo[Any]], Any]
FieldPlainNoInfoSerializerFunction: TypeAlias = Callable[[Any, Any], Any]
FieldPlainInfoSerializerFunction: TypeAlias = Callable[[Any, Any, FieldSerializationInfo[Any]], Any]
SerializerFunction: TypeAlias = (
    GeneralPlainNoInfoSerializerFunction
    | GeneralPlainInfoSerializerFunction
    | FieldPlainNoInfoSerializerFunction
    | FieldPlainInfoSerializerFunction
)

GeneralWrapNoInfoSerializerFunction: TypeAlias = Callable[[Any, SerializerFunctionWrapHandler], Any]
GeneralWrapInfoSerializerFunction: TypeAlias = Callable[
    [Any, SerializerFunctionWrapHandler, SerializationInfo[Any]], Any
]
FieldWrapNoInfoSerializerFunction: TypeAlias = Callable[[Any, Any, SerializerFunctionWrapHandler], Any]
FieldWrapInfoSerializerFunction: TypeAlias = Callable[
    [Any, Any, SerializerFunctionWrapHandler, FieldSerializationInfo[Any]], Any
]
WrapSerializerFunction: TypeAlias = (
    GeneralWrapNoInfoSerializerFunction
    | GeneralWrapInfoSerializerFunction
    | FieldWrapNoInfoSerializerFunction
    | FieldWrapInfoSerializerFunction
)

NoInfoValidatorFunction: TypeAlias = Callable[[Any], Any]
WithInfoValidatorFunction: TypeAlias = Callable[[Any, ValidationInfo[Any]], Any]
NoInfoWrapValidatorFunction: TypeAlias = Callable[[Any, ValidatorFunctionWrapHandler], Any]
WithInfoWrapValidatorFunction: TypeAlias = Callable[[Any, ValidatorFunctionWrapHandler, ValidationInfo[Any]], Any]
