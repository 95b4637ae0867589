"""The names under which stored pickles look for a patch's state."""

from ._patch_state import PatchState as Receipt
from ._patch_state import Unvalidated

__all__ = ['Receipt', 'Unvalidated']
