"""The attribute of a SQLAlchemy row that a model's field stands for, and the form in which it holds the value."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa
from pydantic import BaseModel
from sqlalchemy.orm import Mapper

from ._annotations import models_in
from ._instances import is_same
from ._keys import paths_to
from ._stored_json import from_plain, is_identical, to_plain


def attribute_for(mapper: Mapper[Any], model: type[BaseModel], name: str) -> str:
    """As with `from_attributes`, an alias may name it: SQLAlchemy reserves some names, such as `metadata`."""
    aliases = (str(path[0]) for path in paths_to(model, name) if len(path) == 1)
    return name if model is mapper.class_ else next((alias for alias in aliases if alias in mapper.attrs), name)


@dataclass(frozen=True)
class Column:
    model: type[BaseModel]
    name: str
    sql_type: sa.types.TypeEngine[Any]
    is_primary_key: bool

    @staticmethod
    def find(mapper: Mapper[Any], attribute: str, model: type[BaseModel], name: str) -> Column | None:
        """None if the attribute is no column that can be written: a relationship, a property or an expression."""
        columns = mapper.column_attrs[attribute].columns if attribute in mapper.column_attrs else []
        if not columns or not isinstance(column := columns[0], sa.Column) or column.computed is not None:
            return None
        is_primary_key = any(own is key for own in columns for key in mapper.primary_key)
        return Column(model, name, _underlying(column.type), is_primary_key)

    def read(self, stored: Any) -> Any:
        """The value as the model would hold it."""
        if stored is None or not (self._holds_json(stored) or self._holds_text_of_other_type()):
            return stored
        value = from_plain(self.model, self.name, stored)
        # A type such as `EmailStr` has just transformed the text again.
        return stored if type(value) is str else value

    def written(self, value: Any, *, before: Any, stored: Any) -> Any:
        """What the column is to hold for the value: `stored` itself, if that is no change. `before` is from `read`."""
        if self._holds_json(stored):
            plain = None if value is None else to_plain(self.model, self.name, value, before=before, stored=stored)
            return stored if is_identical(plain, stored) else plain
        if is_same(value, before):
            return stored
        if value is not None and type(value) is not str and self._holds_text_of_other_type():
            value = to_plain(self.model, self.name, value, before=None, stored=None)
        try:
            return stored if self.sql_type.compare_values(value, stored) else value
        except (TypeError, ValueError, ArithmeticError):  # Arrays have no truth value.
            return value

    def _holds_json(self, stored: Any) -> bool:
        if isinstance(self.sql_type.item_type if isinstance(self.sql_type, sa.ARRAY) else self.sql_type, sa.JSON):
            return True
        # A type of the program's own may load models itself, or load plain data for a field that has models.
        is_plain = isinstance(stored, dict) and not any(isinstance(item, BaseModel) for item in stored.values())
        is_plain = bool(stored) and (is_plain or (isinstance(stored, list) and isinstance(stored[0], dict)))
        return is_plain and bool(models_in(self.model.__pydantic_fields__[self.name].annotation))

    def _holds_text_of_other_type(self) -> bool:
        """As for a URL, a path or a secret, which a driver cannot write."""
        is_text = isinstance(self.sql_type, sa.String) and not isinstance(self.sql_type, sa.Enum)
        return is_text and self.model.__pydantic_fields__[self.name].annotation not in (str, str | None)


def _underlying(column_type: sa.types.TypeEngine[Any]) -> sa.types.TypeEngine[Any]:
    """The type under any decorator that converts nothing, such as SQLModel's for text."""
    while isinstance(column_type, sa.TypeDecorator) and all(
        getattr(type(column_type), method) is getattr(sa.TypeDecorator, method)
        for method in ('process_bind_param', 'bind_processor')
    ):
        column_type = column_type.impl_instance
    return column_type
