"""The names under which stored pickles look for a patch's state."""

from ._patch_state import Receipt, Unvalidated

__all__ = ['Receipt', 'Unvalidated']
