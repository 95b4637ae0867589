"""Validating a document while it arrives, such as a language model's reply."""

from ._draft import Draft
from ._stream import DraftStream, drafts
from ._validator import IncrementalValidator

__all__ = ['Draft', 'DraftStream', 'IncrementalValidator', 'drafts']
