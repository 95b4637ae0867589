"""Gives pydantic-core the rules, date formats and time zones that tamis's engine applies by itself.

pydantic-core ignores their keys. So each schema that pydantic finishes gets function validators in their place, which
call the extension as a library. That is done last, so that a later `Field(ge=...)` still finds a date to constrain.
"""

from __future__ import annotations

import functools
import sys

from .. import _switch
from .._engine_check import require_supported_pydantic
from .._schema.pydantic_private import change_finished_schemas


def emulate_if_needed() -> None:
    """Call it before a schema gets rules, a date format or a time zone. It does nothing if pydantic runs on tamis."""
    if 'pydantic_core' in sys.modules and not _switch.is_active():
        _start()


@functools.cache
def _start() -> None:
    require_supported_pydantic('Rules, date formats and time zones')
    from .rewriting import with_function_validators

    change_finished_schemas(with_function_validators)
