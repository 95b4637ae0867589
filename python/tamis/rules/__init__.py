"""Checks across the fields of a model or dataclass, which also appear in its JSON Schema.

A field is *given* when the input has it and it is not None.
"""

from ..core_schema._extensions import Rule, RuleCondition
from ._builders import all_or_none, allowed_if, at_least_one, at_most_one, compare, exactly_one, required_if, when
from ._decorator import rules

__all__ = [
    'Rule',
    'RuleCondition',
    'all_or_none',
    'allowed_if',
    'at_least_one',
    'at_most_one',
    'compare',
    'exactly_one',
    'required_if',
    'rules',
    'when',
]
