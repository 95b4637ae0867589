"""Models derived from other models: patches, and what a model requires. Works on any engine."""

from ._partial import PartialModel, partial
from ._patch import apply_patch
from ._required import required_fields

__all__ = ['PartialModel', 'apply_patch', 'partial', 'required_fields']
