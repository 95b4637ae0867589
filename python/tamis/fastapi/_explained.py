"""The errors of a request as `tamis.explain` gives them. Each belongs to the body or to one parameter of the route."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any
from weakref import WeakKeyDictionary

from .._explaining import find_mistakes
from .._schema.built import Schema
from .._schema.locs import LocReader
from .._schema.targets import validator_of

_SOURCES = ('path', 'query', 'header', 'cookie')
# By the `FieldInfo` of a body or a parameter.
_readers: WeakKeyDictionary[Any, LocReader] = WeakKeyDictionary()


def explained(errors: Sequence[Mapping[str, Any]], route: Any) -> list[Mapping[str, Any]]:
    """An error that belongs to neither, as one that the app raised may, stays as it is."""
    fields = dict(_fields_of(route))
    by_prefix: dict[tuple[Any, ...], list[Mapping[str, Any]]] = {}
    for error in errors:
        loc = error['loc'] if isinstance(error.get('loc'), tuple) else ()
        by_prefix.setdefault(next((loc[:length] for length in (2, 1) if loc[:length] in fields), ()), []).append(error)
    found: list[Mapping[str, Any]] = []
    for prefix, own in by_prefix.items():
        if prefix:
            found += [mistake.details for mistake in find_mistakes(_reader_of(fields[prefix]), own, skip=len(prefix))]
        else:
            found += own
    return found


def _fields_of(route: Any) -> Iterator[tuple[tuple[str, ...], Any]]:
    """FastAPI's description of the body and of each parameter, with the start of its errors' locs."""
    if (body := getattr(route, 'body_field', None)) is not None:
        yield ('body',), body.field_info
    pending = [route.dependant] if hasattr(route, 'dependant') else []
    while pending:
        dependant = pending.pop()
        pending += dependant.dependencies
        for source in _SOURCES:
            for field in getattr(dependant, f'{source}_params'):
                # A model stands for all the parameters of its source.
                is_model = hasattr(field.field_info.annotation, '__pydantic_fields__')
                key = getattr(field, 'validation_alias', None) or field.alias
                yield (source,) if is_model else (source, key), field.field_info


def _reader_of(info: Any) -> LocReader:
    if info not in _readers:
        from pydantic import Field

        target = Annotated[(info.annotation, *info.metadata, Field(discriminator=info.discriminator))]
        _readers[info] = LocReader(Schema.of(validator_of(target)))
    return _readers[info]
