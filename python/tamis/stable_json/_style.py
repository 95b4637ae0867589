"""The options for which a schema is rewritten."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple, TypeAlias

Order: TypeAlias = Literal['deterministic', 'sorted'] | None
DecimalFormat: TypeAlias = Literal['string', 'number']


class Style(NamedTuple):
    order: Order
    decimal_format: DecimalFormat
    #: Whether the call has `include` or `exclude`.
    is_filtered: bool = False
    round_trip: bool = False
    serialize_as_any: bool = False
    polymorphic_serialization: bool | None = None

    @classmethod
    def of(cls, order: Order, decimal_format: DecimalFormat, options: Mapping[str, Any]) -> Style:
        if order not in (None, 'deterministic', 'sorted'):
            raise ValueError(f"order must be None, 'deterministic' or 'sorted', not {order!r}")
        if decimal_format not in ('string', 'number'):
            raise ValueError(f"decimal_format must be 'string' or 'number', not {decimal_format!r}")
        return cls(
            order,
            decimal_format,
            options.get('include') is not None or options.get('exclude') is not None,
            options.get('round_trip', False),
            options.get('serialize_as_any', False),
            options.get('polymorphic_serialization'),
        )

    @property
    def is_plain(self) -> bool:
        return self.order is None and self.decimal_format == 'string'

    @property
    def sorts_dicts(self) -> bool:
        """Whether dicts are sorted as they are dumped. With `'sorted'`, the pass over the text does it for less."""
        return self.order == 'deterministic'
