"""Models derived from other models: patches, and what a model requires. Works on any engine.

`apply_patch` merges the patch and the stored values into one input (`_merge`), and validates that with the model's own
schema (`_patch_schema`). No validator may transform a value twice, so each value is in one of three states:

- *Stored*: the instance holds it, and the patch does not name it. It is kept. A validator that reads other fields may
  still refuse it.
- *Raw*: it comes from a mapping, or was put in a patch without validation. It goes through all its field's validators.
- *Validated*: a patch's class has read it. It goes through those validators that this class did not apply (`_applied`).

A partial class skips a validator that needs the stored fields (`_deferral`). Its instance then keeps the value as it
was before that validator (`_patch_state`), and that is the one which is merged.

A model whose fields do not depend on each other needs none of this (`_fast_path`).
"""

from .._engine_check import require_supported_pydantic

# The modules below use pydantic's private names, which differ between its series.
require_supported_pydantic(__name__, ImportError)

# ruff: noqa: E402
from ._partial import PartialModel, partial
from ._patch import apply_patch, patch_row
from ._required import required_fields

__all__ = ['PartialModel', 'apply_patch', 'partial', 'patch_row', 'required_fields']
