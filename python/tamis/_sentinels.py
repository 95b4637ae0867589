"""The sentinel that pydantic exposes as `pydantic.MISSING`."""

from typing_extensions import Sentinel

MISSING = Sentinel('MISSING')
"""The value of a field that is absent. Serializers leave such a field out."""
