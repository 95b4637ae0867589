"""Settings that apply to a whole schema."""

from __future__ import annotations

from typing import Literal

from typing_extensions import TypedDict

from .._deferred import completes_declared
from .._names import ExtraBehavior


@completes_declared
class CoreConfig(TypedDict, total=False):
    """Defaults for every schema under a validator, serializer, model, dataclass or typed dict."""

    title: str
    strict: bool
    extra_fields_behavior: ExtraBehavior
    typed_dict_total: bool
    from_attributes: bool
    loc_by_alias: bool
    revalidate_instances: Literal['always', 'never', 'subclass-instances']
    validate_default: bool
    str_max_length: int
    str_min_length: int
    str_strip_whitespace: bool
    str_to_lower: bool
    str_to_upper: bool
    allow_inf_nan: bool
    ser_json_timedelta: Literal['iso8601', 'float']
    ser_json_temporal: Literal['iso8601', 'seconds', 'milliseconds']
    ser_json_bytes: Literal['utf8', 'base64', 'hex']
    ser_json_inf_nan: Literal['null', 'constants', 'strings']
    val_json_bytes: Literal['utf8', 'base64', 'hex']
    hide_input_in_errors: bool
    validation_error_cause: bool
    coerce_numbers_to_str: bool
    regex_engine: Literal['rust-regex', 'python-re']
    cache_strings: bool | Literal['all', 'keys', 'none']
    validate_by_alias: bool
    validate_by_name: bool
    serialize_by_alias: bool
    polymorphic_serialization: bool
    url_preserve_empty_path: bool
