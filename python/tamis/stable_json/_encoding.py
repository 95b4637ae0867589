"""`dumps`, and the encoder of a schema."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

from .._schema.built import Schema
from .._schema.targets import serializer_of
from ._style import DecimalFormat as DecimalFormat
from ._style import Order as Order
from ._style import Style

_Encode = Callable[[Any, dict[str, Any]], bytes]


def dumps(value: Any, *, order: Order = None, decimal_format: DecimalFormat = 'string', **options: Any) -> bytes:
    """The value as JSON. With no options, that of a model equals `model_dump_json`.

    Args:
        value: A model, or anything else that pydantic can dump, such as a list of models.
        order: `'deterministic'` sorts sets and the keys of dicts, and `'sorted'` the fields of models too. With
            either, equal values give equal bytes in every process.
        decimal_format: `'number'` writes a `Decimal` as a JSON number with all its digits.
        options: As for `model_dump_json`: `by_alias`, `exclude_none`, `indent` and the rest.
    """
    cls: Any = type(value)
    serializer = getattr(cls, '__pydantic_serializer__', None)
    style = Style.of(order, decimal_format, options) if options else _style_without_options(order, decimal_format)
    return _encoder_for_class(None if serializer is None else cls, serializer, style)(value, options)


def encoder_for(
    schema: Schema, order: Order, decimal_format: DecimalFormat, options: dict[str, Any]
) -> Callable[[Any], bytes]:
    """The function that dumps a value of the schema with these options."""
    style = Style.of(order, decimal_format, options)
    if style.is_plain:
        to_json: Callable[..., bytes] = schema.serializer().to_json
        return functools.partial(to_json, **options) if options else to_json
    from ._rewriting import Encoder

    return functools.partial(Encoder(schema, style), options=options)


@functools.cache
def _style_without_options(order: Order, decimal_format: DecimalFormat) -> Style:
    return Style.of(order, decimal_format, {})


@functools.lru_cache(maxsize=512)
def _encoder_for_class(cls: type | None, serializer: Any, style: Style) -> _Encode:
    """The serializer is part of the key because a rebuilt class has a new one."""
    if style.is_plain:
        to_json = (serializer or serializer_of(Any)).to_json
        return lambda value, options: to_json(value, **options)
    # Not earlier, since it loads the extension, which a plain dump on pydantic-core does not need.
    from ._rewriting import Encoder, schema_of_class

    return Encoder(
        Schema.of(serializer_of(Any)) if cls is None else schema_of_class(cls), style, is_exact=True
    ).__call__
