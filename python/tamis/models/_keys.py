"""The keys under which a model's input may hold each field."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel, ValidationError

from .._schema.fields import Path, input_paths


def paths_to(model: type[BaseModel], name: str) -> list[Path]:
    """Where the engine looks for the field, in order."""
    return input_paths(name, model.__pydantic_fields__[name].validation_alias, model.model_config)


def key_for(model: type[BaseModel], name: str) -> str:
    """The key under which a value is given to the field. One that only has a path gets a key such as `numbers.0`."""
    paths = paths_to(model, name)
    return next((str(path[0]) for path in paths if len(path) == 1), '.'.join(map(str, paths[0])))


def keys_of(model: type[BaseModel], name: str) -> set[str]:
    """Every key of the input from which the field may be read."""
    return {key_for(model, name), *(str(path[0]) for path in paths_to(model, name))}


def path_in(data: Mapping[Any, Any], model: type[BaseModel], name: str) -> Path | None:
    """Where the data holds the field, if it does."""
    return next((path for path in paths_to(model, name) if _leads_somewhere(data, path)), None)


def _leads_somewhere(data: Any, path: Path) -> bool:
    for step in path:
        if isinstance(data, (str, bytes)) or (isinstance(data, Mapping) and step not in data):
            return False
        try:
            data = data[step]
        except (LookupError, TypeError):
            return False
    return True


def refusal(model: type[BaseModel], error_type: str, entries: Mapping[Any, Any]) -> ValidationError:
    """One error for each of these entries of the model's input."""
    errors: Any = [{'type': error_type, 'loc': (key,), 'input': value} for key, value in entries.items()]
    hide_input = model.model_config.get('hide_input_in_errors', False)
    return ValidationError.from_exception_data(model.__name__, errors, hide_input=hide_input)
